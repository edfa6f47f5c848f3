# Generated from the C# types by tests/generate.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: logins.reinmesh.dev
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: reinmesh.dev
  scope: Namespaced
  names:
    kind: Login
    listKind: LoginList
    plural: logins
    singular: login
    shortNames:
    - rlogin
    categories: []
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: User
      type: string
      jsonPath: .spec.user.username
      description: Who created it.
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
      description: When it was created.
    schema:
      openAPIV3Schema:
        description: Five minutes on the admin API as the user who created it. The rein command makes these, named by the hash of a token.
        type: object
        properties:
          spec:
            description: What you want of this Login.
            type: object
            x-kubernetes-preserve-unknown-fields: true
            properties:
              user:
                description: Who created it, as the API server authenticated them. Rein sets it, whatever is written here.
                type: object
                x-kubernetes-preserve-unknown-fields: true
              operatorNamespace:
                description: Where the operator runs, so that the client can find its Service. Rein sets it.
                type: string
                nullable: true
              opensAdminPort:
                description: Whether the API server will let this user through to the admin port, a moment after the Login is made. Rein sets it.
                type: boolean
          status:
            description: What the operator has observed.
            type: object
            properties: {}
