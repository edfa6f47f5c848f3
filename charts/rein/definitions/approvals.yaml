# Generated from the C# types by tests/generate.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: approvals.reinmesh.dev
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: reinmesh.dev
  scope: Namespaced
  names:
    kind: Approval
    listKind: ApprovalList
    plural: approvals
    singular: approval
    shortNames:
    - rapp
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
      description: Where it stands.
    - name: Agent
      type: string
      jsonPath: .spec.agent
      description: Who made the call.
    - name: Operation
      type: string
      jsonPath: .spec.operation
      description: What it would do.
    - name: Rule
      type: string
      jsonPath: .spec.rule
      description: The rule that holds it.
    - name: By
      type: string
      jsonPath: .spec.decidedBy
      description: Who decided.
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
      description: When it was created.
    schema:
      openAPIV3Schema:
        description: A call that a require_approval rule holds until a person decides. Only the operator creates one.
        type: object
        properties:
          spec:
            description: What you want of this Approval.
            type: object
            x-kubernetes-preserve-unknown-fields: true
            properties:
              decision:
                description: 'Yours to set: Approve or Deny. An approval that is unused, or that still stands, can be changed to Deny.'
                type: string
                enum:
                - Approve
                - Deny
              for:
                description: 'Yours to set with Approve, such as 15m: for that long, also lets through whatever this rule holds of this operation.'
                type: string
                nullable: true
              comment:
                description: Yours to set with the decision. The agent reads it in a refusal.
                type: string
                nullable: true
              decidedBy:
                description: Who decided. Rein sets it to the authenticated user, whatever is written here.
                type: string
                nullable: true
              decidedAt:
                description: When they decided. Rein sets it.
                type: string
                format: date-time
              agent:
                description: The agent that made the call. This field and those below it cannot be changed.
                type: string
                nullable: true
              serviceAccount:
                description: The service account of its pod, which may not decide.
                type: string
                nullable: true
              connector:
                description: The connector that it called, else the host.
                type: string
                nullable: true
              operation:
                description: The action, tool or operation that the rule matched.
                type: string
                nullable: true
              params:
                description: Its parameters as redacted JSON. Past 32,768 characters they are cut, and end in three dots.
                type: string
                nullable: true
              policy:
                description: The Policy that asks for approval.
                type: string
                nullable: true
              rule:
                description: Its rule.
                type: string
                nullable: true
              message:
                description: The rule's message.
                type: string
                nullable: true
              digest:
                description: A hash of the whole call. A retry has the same one, and joins this Approval.
                type: string
                nullable: true
              policyVersion:
                description: A hash of the agent's rules when the call was held. The approval is void under any others.
                type: string
                nullable: true
              requestedAt:
                description: When the call was first held.
                type: string
                format: date-time
              expiresAt:
                description: When the call is denied if nobody has decided.
                type: string
                format: date-time
          status:
            description: What the operator has observed.
            type: object
            properties:
              state:
                description: Where it stands.
                type: string
                enum:
                - Pending
                - Approved
                - Denied
                - Expired
                - Cancelled
              usedBy:
                description: Identifies the one call that has used the approval.
                type: string
              cancellation:
                description: Why Rein closed it, such as a block.
                type: string
