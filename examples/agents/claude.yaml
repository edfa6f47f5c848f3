# rein run -f examples/agents/claude.yaml --agent claude -- claude
# The key comes from ANTHROPIC_API_KEY in the environment of rein. Claude Code gets a placeholder.
apiVersion: reinmesh.dev/v1alpha1
kind: Policy
metadata: {name: claude}
spec:
  agents: [claude]
  denyAs: Feedback
  egress:
    allow:
    - {connector: anthropic}
    # Claude Code does not start in a terminal unless this answers.
    - {host: platform.claude.com, methods: [GET], paths: [/v1/oauth/hello]}
  packs: [{name: secrets}, {name: coding-agent}]
  models: {unpriced: Estimate}
  limits:
    budgets: [{name: daily, usd: "25.00", per: Day, capOutput: true}]
---
apiVersion: reinmesh.dev/v1alpha1
kind: Credential
metadata: {name: claude}
spec:
  agents: [claude]
  connector: anthropic
  source: {env: ANTHROPIC_API_KEY}
