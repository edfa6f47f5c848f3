# rein run -f examples/agents/gemini.yaml --agent gemini -- gemini
# The key comes from GEMINI_API_KEY in the environment of rein. Gemini CLI gets a placeholder.
apiVersion: reinmesh.dev/v1alpha1
kind: Policy
metadata: {name: gemini}
spec:
  agents: [gemini]
  denyAs: Feedback
  egress:
    allow:
    - {connector: google}
  packs: [{name: secrets}, {name: coding-agent}]
  models: {unpriced: Estimate}
  limits:
    budgets: [{name: daily, usd: "25.00", per: Day, capOutput: true}]
---
apiVersion: reinmesh.dev/v1alpha1
kind: Credential
metadata: {name: gemini}
spec:
  agents: [gemini]
  connector: google
  source: {env: GEMINI_API_KEY}
