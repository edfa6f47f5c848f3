# Generated from the C# types by tests/generate.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: agents.reinmesh.dev
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: reinmesh.dev
  scope: Namespaced
  names:
    kind: Agent
    listKind: AgentList
    plural: agents
    singular: agent
    shortNames:
    - ag
    categories:
    - rein
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: State
      type: string
      jsonPath: .status.state
      description: Active or Blocked.
    - name: Pods
      type: string
      jsonPath: .status.pods
      description: Pods that enforce it, of those running.
    - name: Enforced
      type: string
      jsonPath: .status.conditions[?(@.type=="Enforced")].status
      description: Whether every pod has acknowledged it.
    - name: Spend
      type: string
      jsonPath: .status.spendToday
      description: What it has spent since midnight UTC.
    - name: Reason
      type: string
      jsonPath: .status.reason
      description: Why it is blocked.
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
      description: When it was created.
    schema:
      openAPIV3Schema:
        description: 'An AI agent: the identity that its pods share, and its kill switch.'
        type: object
        properties:
          spec:
            description: What you want of this Agent.
            type: object
            x-kubernetes-preserve-unknown-fields: true
            properties:
              blocked:
                description: The kill switch. True ends every stream and tunnel of this agent, and refuses every new request.
                type: boolean
              reason:
                description: Why the agent is blocked. The agent reads it in each refusal.
                type: string
                nullable: true
              heldBlock:
                description: Blocks the agent whatever blocked says. rein block sets it on an Agent that Flux or Argo CD manages. Keep it out of Git.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  reason:
                    description: Why. The agent reads it in each refusal.
                    type: string
                    nullable: true
              evictAfter:
                description: Evict pods that have not acknowledged a block after this long, such as 30s. By default none is evicted.
                type: string
                nullable: true
              serviceAccountName:
                description: Only pods with this service account may be this agent. By default any pod in the namespace may.
                type: string
                nullable: true
              namesRuns:
                description: Lets a pod that serves many tasks name the run of each request in x-rein-run. It can then shed a run's marks and budgets.
                type: boolean
          status:
            description: What the operator has observed.
            type: object
            properties:
              observedGeneration:
                description: The generation that this status describes.
                type: integer
              conditions:
                description: The resource's conditions.
                type: array
                items:
                  type: object
                  properties:
                    type:
                      description: Accepted, Enforced, Captured or Ready.
                      type: string
                    status:
                      description: True or False.
                      type: string
                    reason:
                      description: The cause, as one word for programs.
                      type: string
                    message:
                      description: The cause, for people.
                      type: string
                    observedGeneration:
                      description: The generation that this condition describes.
                      type: integer
                    lastTransitionTime:
                      description: When the status last changed.
                      type: string
                      format: date-time
              state:
                description: Active, or Blocked by its own spec or by a Policy.
                type: string
              reason:
                description: Why it is blocked.
                type: string
              heldBy:
                description: Who holds its block against Flux or Argo CD, until rein unblock.
                type: string
              pods:
                description: Pods that have acknowledged its current config, of those running, such as 2/3.
                type: string
              spendToday:
                description: What its model calls have cost since midnight UTC. It can lag by a quarter of a minute or more.
                type: string
              sidecars:
                description: Its running pods, up to 100. With more, those that are out of contact come first.
                type: array
                items:
                  type: object
                  properties:
                    pod:
                      description: The pod's name.
                      type: string
                    version:
                      description: The sidecar's version, once it has connected.
                      type: string
                    uid:
                      description: The pod's UID.
                      type: string
                    node:
                      description: The pod's node.
                      type: string
                    gracePeriodSeconds:
                      description: How long the pod may go on running once it is deleted.
                      type: integer
