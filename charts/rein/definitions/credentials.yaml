# Generated from the C# types by tests/generate.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: credentials.reinmesh.dev
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: reinmesh.dev
  scope: Namespaced
  names:
    kind: Credential
    listKind: CredentialList
    plural: credentials
    singular: credential
    shortNames:
    - rcred
    categories:
    - rein
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Source
      type: string
      jsonPath: .status.source
      description: Where the key comes from.
    - name: Hosts
      type: string
      jsonPath: .status.hosts
      description: Where the key may go.
    - name: Agents
      type: integer
      jsonPath: .status.agents
      description: How many agents it selects.
    - name: Ready
      type: string
      jsonPath: .status.conditions[?(@.type=="Ready")].status
      description: Whether it has a value that can be sent.
    - name: Reason
      type: string
      jsonPath: .status.conditions[?(@.type=="Ready")].reason
      description: Why it is or is not ready.
    - name: Expires
      type: string
      jsonPath: .status.expiresAt
      description: When the current value expires.
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
      description: When it was created.
    schema:
      openAPIV3Schema:
        description: A key that the sidecar adds to an agent's requests. The agent never sees it.
        type: object
        properties:
          spec:
            description: What you want of this Credential.
            type: object
            x-kubernetes-preserve-unknown-fields: true
            properties:
              agents:
                description: The agents that it applies to, by name. An empty list is nobody. Not together with agentSelector.
                type: array
                items:
                  type: string
                  nullable: true
              agentSelector:
                description: The agents that it applies to, by their labels. A Policy with neither this nor agents applies to all of them.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  matchLabels:
                    description: Labels that must all be present with these values.
                    type: object
                    additionalProperties:
                      type: string
                      nullable: true
                  matchExpressions:
                    description: Requirements that must all hold.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        key:
                          description: The label's key.
                          type: string
                          nullable: true
                        operator:
                          description: How the label relates to the values.
                          type: string
                          enum:
                          - In
                          - NotIn
                          - Exists
                          - DoesNotExist
                        values:
                          description: The values for In and NotIn.
                          type: array
                          items:
                            type: string
                            nullable: true
              connector:
                description: 'The connector that gets the key: a built-in one, or one that a Policy defines. Not together with hosts.'
                type: string
                nullable: true
              hosts:
                description: The hosts that get the key, such as api.example.com or 127.0.0.1:8443. With no port, the scheme's default.
                type: array
                items:
                  type: string
                  nullable: true
              source:
                description: Where the key comes from. Exactly one source.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  secretKeyRef:
                    description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      name:
                        description: The Secret's name.
                        type: string
                        nullable: true
                      key:
                        description: The key within the Secret.
                        type: string
                        nullable: true
                  serviceAccountToken:
                    description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      name:
                        description: The service account's name.
                        type: string
                        nullable: true
                      audience:
                        description: Whom the token is for, such as sts.amazonaws.com or vault.
                        type: string
                        nullable: true
                  env:
                    description: 'Standalone only: an environment variable of the rein process.'
                    type: string
                    nullable: true
                  envFile:
                    description: 'Standalone only: a variable in a .env file.'
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      path:
                        description: The file, relative to the manifest. By default .env.
                        type: string
                        nullable: true
                      key:
                        description: The variable's name.
                        type: string
                        nullable: true
                  file:
                    description: 'Standalone only: a file, relative to the manifest.'
                    type: string
                    nullable: true
                  command:
                    description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                    type: array
                    items:
                      type: string
                      nullable: true
                  oauth:
                    description: An OAuth 2 access token, from client credentials or a refresh token.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      tokenUrl:
                        description: The token endpoint.
                        type: string
                        nullable: true
                      clientId:
                        description: The client's ID.
                        type: string
                        nullable: true
                      clientSecret:
                        description: The client's secret. A public client has none.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      clientAuth:
                        description: "How the client's secret is sent: by HTTP Basic, which is the default, or in the form."
                        type: string
                        enum:
                        - Basic
                        - Post
                      scopes:
                        description: The scopes to ask for.
                        type: array
                        items:
                          type: string
                          nullable: true
                      audience:
                        description: The audience to ask for.
                        type: string
                        nullable: true
                      resource:
                        description: The resource to ask for, as in RFC 8707.
                        type: string
                        nullable: true
                      refreshToken:
                        description: A refresh token. Without one, the client credentials grant is used.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                  githubApp:
                    description: An installation token of a GitHub App.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      appId:
                        description: The App's ID.
                        type: integer
                      installationId:
                        description: The ID of the App's installation, which ends the address of its settings page.
                        type: integer
                      privateKey:
                        description: The App's private key, as PEM.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      repositories:
                        description: The repositories that the token reaches, without their owner. By default all of the installation's.
                        type: array
                        items:
                          type: string
                          nullable: true
                      permissions:
                        description: 'What the token may do, such as contents: read. By default all that the installation may.'
                        type: object
                        additionalProperties:
                          type: string
                          nullable: true
                      apiUrl:
                        description: By default https://api.github.com. For GitHub Enterprise Server, https://HOST/api/v3.
                        type: string
                        nullable: true
                  tokenExchange:
                    description: A token for each subject that the agent acts for, by RFC 8693 token exchange.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      tokenUrl:
                        description: The token endpoint.
                        type: string
                        nullable: true
                      clientId:
                        description: The client's ID.
                        type: string
                        nullable: true
                      clientSecret:
                        description: The client's secret. A public client has none.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      clientAuth:
                        description: "How the client's secret is sent: by HTTP Basic, which is the default, or in the form."
                        type: string
                        enum:
                        - Basic
                        - Post
                      scopes:
                        description: The scopes to ask for.
                        type: array
                        items:
                          type: string
                          nullable: true
                      audience:
                        description: The audience to ask for.
                        type: string
                        nullable: true
                      resource:
                        description: The resource to ask for, as in RFC 8707.
                        type: string
                        nullable: true
                      subjectHeader:
                        description: The request header in which the agent presents the subject's token. By default Authorization. It never goes upstream.
                        type: string
                        nullable: true
                      subjectTokenType:
                        description: The type of the subject's token. By default urn:ietf:params:oauth:token-type:access_token.
                        type: string
                        nullable: true
                      actorToken:
                        description: A JWT that says who acts for the subject.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                  aws:
                    description: A secret in AWS Secrets Manager, a parameter in SSM, or else AWS keys for inject.awsSigV4.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      region:
                        description: The region, such as eu-west-1.
                        type: string
                        nullable: true
                      secretId:
                        description: The name or ARN of a secret in Secrets Manager. Not together with parameter.
                        type: string
                        nullable: true
                      parameter:
                        description: The name of a parameter in SSM Parameter Store. A SecureString is decrypted.
                        type: string
                        nullable: true
                      field:
                        description: Takes this field of a secret or parameter that is a JSON object.
                        type: string
                        nullable: true
                      accessKeyId:
                        description: The ID of the access key to log in with. The operator's own AWS identity is never used.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      secretAccessKey:
                        description: The secret of that access key.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      sessionToken:
                        description: The session token, if the access key is a temporary one.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      webIdentityToken:
                        description: An OIDC token to assume roleArn with, in place of an access key.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      roleArn:
                        description: A role to assume first.
                        type: string
                        nullable: true
                      externalId:
                        description: The external ID that the role asks for.
                        type: string
                        nullable: true
                      endpoint:
                        description: Replaces the address of every AWS service that this source calls.
                        type: string
                        nullable: true
                  gcp:
                    description: A secret in Google Secret Manager, or else a service account's access token.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      serviceAccountKey:
                        description: A service account's JSON key. The operator's own Google identity is never used.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      federatedToken:
                        description: An OIDC token for workload identity federation, in place of a key. Usually a serviceAccountToken.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      provider:
                        description: The provider that takes that token, as projects/NUMBER/locations/global/workloadIdentityPools/POOL/providers/NAME.
                        type: string
                        nullable: true
                      serviceAccount:
                        description: The email address of a service account for the federated identity to act as. By default it acts as itself.
                        type: string
                        nullable: true
                      loginEndpoint:
                        description: Replaces the addresses of Google's token service and of IAM Credentials, as with Private Service Connect.
                        type: string
                        nullable: true
                      secret:
                        description: A secret in Secret Manager, as projects/PROJECT/secrets/NAME. Add /versions/N for one that is not the latest.
                        type: string
                        nullable: true
                      field:
                        description: Takes this field of a secret that is a JSON object.
                        type: string
                        nullable: true
                      scopes:
                        description: The access token's scopes. By default https://www.googleapis.com/auth/cloud-platform.
                        type: array
                        items:
                          type: string
                          nullable: true
                      endpoint:
                        description: The address of Secret Manager. By default https://secretmanager.googleapis.com.
                        type: string
                        nullable: true
                  azure:
                    description: A secret in Azure Key Vault, or else an Entra access token.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      tenantId:
                        description: The ID of the Entra tenant.
                        type: string
                        nullable: true
                      clientId:
                        description: The client ID of a managed identity or an application. The operator's own Azure identity is never used.
                        type: string
                        nullable: true
                      federatedToken:
                        description: An OIDC token for workload identity. Usually a serviceAccountToken with the audience api://AzureADTokenExchange.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      clientSecret:
                        description: The application's secret, in place of federatedToken.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      scope:
                        description: The access token's scope. By default https://cognitiveservices.azure.com/.default, which is Azure OpenAI's.
                        type: string
                        nullable: true
                      vault:
                        description: A Key Vault, such as https://acme.vault.azure.net. With it, the value is a secret there and no access token.
                        type: string
                        nullable: true
                      secret:
                        description: The name of that secret.
                        type: string
                        nullable: true
                      field:
                        description: Takes this field of a secret that is a JSON object.
                        type: string
                        nullable: true
                      authority:
                        description: Where to log in. By default https://login.microsoftonline.com.
                        type: string
                        nullable: true
                  vault:
                    description: A field of a secret in HashiCorp Vault or OpenBao.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      address:
                        description: The server, such as https://vault.example.com:8200.
                        type: string
                        nullable: true
                      namespace:
                        description: The Vault namespace, where the server has them.
                        type: string
                        nullable: true
                      path:
                        description: The API path to read. For version 2 of the KV engine it has data in it, as in secret/data/openai.
                        type: string
                        nullable: true
                      field:
                        description: The field that holds the key.
                        type: string
                        nullable: true
                      token:
                        description: A Vault token. Set one of token, secretId and jwt.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      secretId:
                        description: The secret ID for an AppRole login.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      jwt:
                        description: The token for a Kubernetes or JWT login.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          secretKeyRef:
                            description: A key of a Secret in the same namespace. Whoever applies the Credential must be allowed to read that Secret.
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The Secret's name.
                                type: string
                                nullable: true
                              key:
                                description: The key within the Secret.
                                type: string
                                nullable: true
                          serviceAccountToken:
                            description: 'In a cluster only: a token of a service account in the same namespace. The author and the operator must both be allowed one.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              name:
                                description: The service account's name.
                                type: string
                                nullable: true
                              audience:
                                description: Whom the token is for, such as sts.amazonaws.com or vault.
                                type: string
                                nullable: true
                          env:
                            description: 'Standalone only: an environment variable of the rein process.'
                            type: string
                            nullable: true
                          envFile:
                            description: 'Standalone only: a variable in a .env file.'
                            type: object
                            x-kubernetes-preserve-unknown-fields: true
                            properties:
                              path:
                                description: The file, relative to the manifest. By default .env.
                                type: string
                                nullable: true
                              key:
                                description: The variable's name.
                                type: string
                                nullable: true
                          file:
                            description: 'Standalone only: a file, relative to the manifest.'
                            type: string
                            nullable: true
                          command:
                            description: "Standalone only: a program and its arguments, run in the manifest's folder with no shell. Its output is the value."
                            type: array
                            items:
                              type: string
                              nullable: true
                      role:
                        description: The role ID for an AppRole login, or the role's name for a Kubernetes or JWT login.
                        type: string
                        nullable: true
                      authMount:
                        description: Where the login method is mounted. By default approle for secretId, and kubernetes for jwt.
                        type: string
                        nullable: true
                  refreshEvery:
                    description: The longest that a fetched value is used before it is fetched again. For one with no expiry, 5m by default, or 1h for a command.
                    type: string
                    nullable: true
              inject:
                description: How the key is sent. By default as the connector expects, and otherwise as a bearer token.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  header:
                    description: The header that carries the key. Set one of header, basic, query and awsSigV4.
                    type: string
                    nullable: true
                  prefix:
                    description: Text before the key in that header, such as 'Bearer '.
                    type: string
                    nullable: true
                  basic:
                    description: Sends the key as the password of HTTP Basic authentication.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      username:
                        description: The user name.
                        type: string
                        nullable: true
                  query:
                    description: The query parameter that carries the key.
                    type: string
                    nullable: true
                  awsSigV4:
                    description: Signs each request with AWS Signature Version 4. The value must be AWS keys.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      region:
                        description: The region to sign for. By default the one in the client's own signature.
                        type: string
                        nullable: true
                      service:
                        description: The service to sign for, such as s3 or bedrock. By default the one in the client's own signature.
                        type: string
                        nullable: true
              allowPlaintext:
                description: Lets the key go over http://. By default such a call is refused.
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
              hosts:
                description: Where the key may go.
                type: string
              agents:
                description: How many agents it selects.
                type: integer
              source:
                description: The kind of source, such as secretKeyRef or oauth.
                type: string
              expiresAt:
                description: When the current value expires, if it does.
                type: string
                format: date-time
              lastError:
                description: Why the latest attempt to get a value failed. It is cleared by the next success.
                type: string
