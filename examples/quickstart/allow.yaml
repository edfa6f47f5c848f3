# Lets billing-agent call the mock provider, with a key that it never sees and a daily budget.
apiVersion: v1
kind: Secret
metadata: {name: provider}
stringData: {key: mock-provider-key}
---
apiVersion: reinmesh.dev/v1alpha1
kind: Credential
metadata: {name: provider}
spec:
  agents: [billing-agent]
  connector: provider
  allowPlaintext: true
  source: {secretKeyRef: {name: provider, key: key}}
---
apiVersion: reinmesh.dev/v1alpha1
kind: Policy
metadata: {name: billing}
spec:
  agents: [billing-agent]
  connectors: [{name: provider, url: "http://provider:8099", protocol: OpenAI}]
  egress: {allow: [{connector: provider}]}
  limits: {budgets: [{name: daily, usd: "25.00", per: Day}]}
