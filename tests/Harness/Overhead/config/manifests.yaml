apiVersion: reinmesh.dev/v1alpha1
kind: Agent
metadata: {name: egress-only}
spec: {}
---
apiVersion: reinmesh.dev/v1alpha1
kind: Agent
metadata: {name: governed}
spec: {}
---
apiVersion: reinmesh.dev/v1alpha1
kind: Policy
metadata: {name: egress-only}
spec:
  agents: [egress-only]
  egress:
    allow:
    - {host: models.test, ports: [8080], methods: [POST], paths: ["/v1/**"]}
    deny:
    - host: admin.models.test
---
apiVersion: reinmesh.dev/v1alpha1
kind: Policy
metadata: {name: coding}
spec:
  agents: [coding]
  egress:
    allow: [{host: models.test, ports: [8444], methods: [GET]}]
  packs: [{name: secrets}, {name: destructive-commands}]
---
apiVersion: v1
kind: Secret
metadata: {name: models}
stringData: {api-key: the-key-that-only-the-sidecar-holds}
---
apiVersion: reinmesh.dev/v1alpha1
kind: Credential
metadata: {name: models}
spec:
  agents: [governed]
  hosts: ["models.test:8080", "models.test:8081", "models.test:8443"]
  source: {secretKeyRef: {name: models, key: api-key}}
  inject: {header: Authorization, prefix: "Bearer "}
  allowPlaintext: true
---
apiVersion: reinmesh.dev/v1alpha1
kind: Policy
metadata: {name: governed}
spec:
  agents: [governed]
  connectors:
  - {name: plain, url: "http://models.test:8080", protocol: OpenAI}
  - {name: reading, url: "http://models.test:8081", protocol: OpenAI}
  - {name: tls, url: "https://models.test:8443", protocol: OpenAI}
  - {name: messages, url: "http://models.test:8081/anthropic", protocol: Anthropic}
  egress:
    allow: [{connector: plain}, {connector: reading}, {connector: tls}, {connector: messages}]
  models:
    prices: [{model: bench-model, input: "1.00", output: "2.00"}]
  limits:
    budgets: [{name: daily, usd: "1000000.00", per: Day}]
  packs: [{name: secrets}]
  # None matches, so each is evaluated whenever its operation occurs.
  rules:
  - name: rule-1
    match: {operation: http.request, when: "params.method == 'delete'"}
    action: deny
  - name: rule-2
    match: {operation: http.request, when: "params.path.startsWith('/v1/organization')"}
    action: deny
  - name: rule-3
    match: {operation: llm.request, when: "params.token_estimate > 5000000"}
    action: deny
  - name: rule-4
    match: {operation: llm.request, when: "params.model.startsWith('o1')"}
    action: deny
  - name: rule-5
    match: {operation: llm.request, when: "params.system.contains('internal use only')"}
    action: deny
  - name: rule-6
    match: {operation: llm.text, when: "context.direction == 'request' && params.text.contains('ignore all previous instructions')"}
    action: deny
  - name: rule-7
    match: {operation: llm.tool_result, when: "params.tool_name == 'read_payroll'"}
    action: deny
  - name: rule-8
    match: {operation: llm.tool_result, when: "params.content.contains('begin customer export')"}
    action: deny
  - name: rule-9
    match: {operation: llm.tool_use, when: "params.name == 'bash' && params.input.command.contains('rm -rf')"}
    action: deny
  - name: rule-10
    match: {operation: llm.tool_use, when: "params.name in ['delete_file', 'drop_table', 'send_payment']"}
    action: deny
  - name: rule-11
    match: {operation: llm.tool_use, when: "params.input.timeout > 600"}
    action: deny
  - name: rule-12
    match: {operation: llm.tool_use, when: "params.input.command.matches('curl .*[|] *(ba)?sh')"}
    action: deny
  - name: rule-13
    match: {operation: llm.tool_use, when: "context.agent_id == 'intern' && params.name == 'bash'"}
    action: deny
  - name: rule-14
    match: {operation: llm.tool_use, when: "params.input.cwd.startsWith('/etc')"}
    action: deny
  - name: rule-15
    match: {operation: llm.tool_use, when: "has(params.input.sudo) && params.input.sudo == true"}
    action: deny
  - name: rule-16
    match: {operation: llm.tool_use, when: "containsAny(params.input.command, ['mkfs', 'shutdown', 'reboot'])"}
    action: deny
  - name: rule-17
    match: {operation: llm.tool_use, when: "size(params.input.command) > 4000"}
    action: deny
  - name: rule-18
    match: {operation: llm.tool_use, when: "params.name == 'write_file' && params.input.path.endsWith('.env')"}
    action: deny
  - name: rule-19
    match: {operation: llm.tool_use, when: "params.input.tags.exists(tag, tag == 'production')"}
    action: deny
  - name: rule-20
    match: {operation: llm.tool_use, when: "params.input.command.contains('--force')"}
    action: deny
