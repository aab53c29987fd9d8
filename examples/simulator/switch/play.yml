# ansible-playbook -i 127.0.0.1, -e @ready.json -e ansible_user=ann -e ansible_password=secret play.yml
- name: Name the switch over NETCONF
  hosts: all
  gather_facts: false
  connection: ansible.netcommon.netconf
  vars:
    ansible_port: "{{ devices[0].netconf.port }}"
    ansible_host_key_checking: false
  tasks:
    - ansible.netcommon.netconf_config:
        content: <config><switch xmlns="urn:example:switch"><hostname>core</hostname></switch></config>
    - ansible.netcommon.netconf_get:
        source: running
      register: running
      failed_when: "'<hostname>core</hostname>' not in running.stdout"

- name: Add a port over RESTCONF
  hosts: all
  gather_facts: false
  connection: ansible.netcommon.httpapi
  vars:
    ansible_network_os: ansible.netcommon.restconf
    ansible_httpapi_port: "{{ devices[0].restconf.port }}"
    ansible_httpapi_use_ssl: true
    ansible_httpapi_ca_path: "{{ certificate }}"
  tasks:
    - ansible.netcommon.restconf_config:
        path: /data/example-switch:switch/port=p3
        method: put
        content: '{"example-switch:port": [{"name": "p3", "mtu": 9216}]}'
    - ansible.netcommon.restconf_get:
        path: /ds/ietf-datastores:operational/example-switch:switch/port=p3/mtu
      register: in_use
      failed_when: in_use.response['example-switch:mtu'] != 9000
