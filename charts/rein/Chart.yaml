apiVersion: v2
name: rein
description: Governs what AI agents can do on the network.
type: application
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.20.0-0"
keywords: [ai, agents, egress, policy, sidecar]
