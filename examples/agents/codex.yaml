# rein run -f examples/agents/codex.yaml --agent codex -- codex
# The key comes from OPENAI_API_KEY in the environment of rein. Codex gets a placeholder.
apiVersion: reinmesh.dev/v1alpha1
kind: Policy
metadata: {name: codex}
spec:
  agents: [codex]
  denyAs: Feedback
  egress:
    allow:
    - {connector: openai}
  packs: [{name: secrets}, {name: coding-agent}]
  models: {unpriced: Estimate}
  limits:
    budgets: [{name: daily, usd: "25.00", per: Day, capOutput: true}]
---
apiVersion: reinmesh.dev/v1alpha1
kind: Credential
metadata: {name: codex}
spec:
  agents: [codex]
  connector: openai
  source: {env: OPENAI_API_KEY}
