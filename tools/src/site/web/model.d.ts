// What `model.rs` and `modules.rs` write. A number is an index into a table; what is empty is absent.

interface Described {
  name: string;
  description?: string;
  reference?: string;
  status?: "deprecated" | "obsolete";
}

interface ModuleRow extends Described {
  revision?: string;
  namespace: string;
  prefix: string;
  isNamed?: boolean;
  isImplemented?: boolean;
  isMounted?: boolean;
  organization?: string;
  contact?: string;
  imports?: number[];
  deviatedBy?: number[];
  submodules?: string[];
  typedefs?: number[];
  features?: (Described & { isOff?: boolean })[];
  groupings?: Described[];
  keywords?: Described[];
  annotations?: Described[];
  revisions?: Described[];
  extensions?: string[];
}

/** It has a name and a module if it is a typedef. */
interface TypeRow extends Partial<Described> {
  builtin: string;
  module?: number;
  units?: string;
  default?: string;
  base?: number;
  range?: string;
  digits?: number;
  patterns?: { text: string; isInverted?: boolean }[];
  items?: (Described & { value: number })[];
  bases?: number[];
  members?: number[];
  path?: string;
  target?: number;
  requiresInstance?: boolean;
}

interface IdentityRow extends Described {
  module: number;
  bases?: number[];
}

interface Definition extends Described {
  kind: string;
  role?: "config" | "state";
  type?: number;
  units?: string;
  defaults?: string[];
  isKey?: boolean;
  keys?: string[];
  uniques?: string[];
  isMandatory?: boolean;
  presence?: string;
  min?: number;
  max?: number;
  isOrdered?: boolean;
  musts?: { text: string; message?: string }[];
  whens?: { text: string; onParent?: boolean }[];
  features?: string[];
  extensions?: string[];
}

declare const MODEL: {
  modules: ModuleRow[];
  types: TypeRow[];
  identities: IdentityRow[];
  words: string[];
  definitions: Definition[];
  /** The first is the root, and parents come before their children. The last three are words of Rust. */
  nodes: [parent: number, definition: number, module: number, step: number, member: number, type: number][];
};

/** Something that has a page. */
interface Subject {
  sort: "node" | "module" | "type" | "identity";
  id: number;
}

type Content = Node | string | false | undefined | Content[];
