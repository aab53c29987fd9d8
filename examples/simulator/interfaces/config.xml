<interfaces xmlns="urn:example:interfaces">
  <interface><name>et-0/0/0</name><description>Test interface</description></interface>
</interfaces>
