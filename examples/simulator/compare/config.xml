<interfaces xmlns="urn:example:interfaces">
  <interface><name>eth0</name><description>ip interface</description><enabled>false</enabled></interface>
</interfaces>
