<interfaces xmlns="urn:example:interfaces" xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin">
  <interface or:origin="or:learned"><name>eth0</name><enabled>true</enabled></interface>
</interfaces>
