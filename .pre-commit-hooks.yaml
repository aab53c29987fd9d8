- id: yang-lint
  name: cargo yang lint
  description: Check YANG modules
  # What one commit changes need not fit together, as two revisions of a module do not.
  entry: cargo-yang lint --each
  language: python
  files: \.(yang|yin)$
  # The files of one run are each other's imports.
  require_serial: true

- id: yang-fmt
  name: cargo yang fmt
  description: Format YANG modules
  entry: cargo-yang fmt
  language: python
  files: \.yang$
  require_serial: true
