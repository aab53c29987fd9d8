<interfaces xmlns="urn:example:interfaces" xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin">
  <interface or:origin="or:intended"><name>et-0/0/0</name><mtu or:origin="or:system">1500</mtu></interface>
  <interface><name>lo0</name><ip-address>127.0.0.1</ip-address><ip-address>::1</ip-address></interface>
</interfaces>
