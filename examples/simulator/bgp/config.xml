<bgp xmlns="urn:example:bgp">
  <local-as>64501</local-as>
  <peer-as>64502</peer-as>
</bgp>
