# kubectl apply -k examples/quickstart starts a small agent, and a mock provider for it to call.
resources: [workloads.yaml]
configMapGenerator:
- {name: quickstart, files: [agent.py, provider.py]}
generatorOptions: {disableNameSuffixHash: true}
