# Generated from the C# types by tests/generate.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: clusterrulepacks.reinmesh.dev
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: reinmesh.dev
  scope: Cluster
  names:
    kind: ClusterRulePack
    listKind: ClusterRulePackList
    plural: clusterrulepacks
    singular: clusterrulepack
    shortNames:
    - rcpack
    categories:
    - rein
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Policies
      type: integer
      jsonPath: .status.policies
      description: How many use it.
    - name: Accepted
      type: string
      jsonPath: .status.conditions[?(@.type=="Accepted")].status
      description: Whether it compiles.
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
      description: When it was created.
    schema:
      openAPIV3Schema:
        description: Rules that any Policy or ClusterPolicy can name in packs.
        type: object
        properties:
          spec:
            description: What you want of this ClusterRulePack.
            type: object
            x-kubernetes-preserve-unknown-fields: true
            properties:
              description:
                description: What it is for.
                type: string
                nullable: true
              defs:
                description: Names for parts of conditions. Its rules see these, and not those of a Policy that uses it.
                type: object
                additionalProperties:
                  type: string
                  nullable: true
              rules:
                description: Its rules, as in a Policy.
                type: array
                items:
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                  properties:
                    name:
                      description: Its name, which refusals and records show. Lowercase letters, digits and hyphens.
                      type: string
                      nullable: true
                    description:
                      description: A note for whoever reads the Policy.
                      type: string
                      nullable: true
                    match:
                      description: The calls that it applies to. By default all.
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        operation:
                          description: A glob over operations, such as llm.tool_use, github.issue.* or an MCP tool's name. By default all.
                          type: string
                          nullable: true
                        except:
                          description: Globs over operations that it does not apply to.
                          type: array
                          items:
                            type: string
                            nullable: true
                        when:
                          description: A CEL condition over params, context and now. By default true.
                          type: string
                          nullable: true
                    action:
                      description: 'What to do with them: deny, redact, log, mark or require_approval.'
                      type: string
                      nullable: true
                    message:
                      description: Why. The agent reads it in the refusal.
                      type: string
                      nullable: true
                    redact:
                      description: What the redact action replaces.
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        target:
                          description: The strings to look in, such as params.text, params.items[*].body, or params for all of them.
                          type: string
                          nullable: true
                        secrets:
                          description: Replaces API keys, tokens, private keys and passwords.
                          type: boolean
                        pii:
                          description: 'Kinds of personal data to replace: email, phone, payment-card, iban, us-ssn.'
                          type: array
                          items:
                            type: string
                            nullable: true
                        patterns:
                          description: Your own replacements, made in order.
                          type: array
                          items:
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              match:
                                description: A regular expression in RE2 syntax.
                                type: string
                                nullable: true
                              replace:
                                description: What to put in its place, where $1 and ${name} stand for groups. By default nothing.
                                type: string
                                nullable: true
                    mark:
                      description: What the mark action adds to the context.marks of the run, such as untrusted.
                      type: string
                      nullable: true
                    judge:
                      description: A question for a model about each call that matches. The rule applies if it answers yes. No answer denies the call.
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        connector:
                          description: The provider to ask. The agent needs an allow for it, which may be limited to the action llm.judge.
                          type: string
                          nullable: true
                        model:
                          description: The model to ask.
                          type: string
                          nullable: true
                        instruction:
                          description: 'A question with a yes or no answer, such as: Does this message promise a refund?'
                          type: string
                          nullable: true
                        timeout:
                          description: How long to wait for the answer, up to 5m. The default is 10s.
                          type: string
                          nullable: true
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
              policies:
                description: How many Policies and ClusterPolicies use it.
                type: integer
