# Generated from the C# types by tests/generate.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: policies.reinmesh.dev
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: reinmesh.dev
  scope: Namespaced
  names:
    kind: Policy
    listKind: PolicyList
    plural: policies
    singular: policy
    shortNames:
    - rpol
    categories:
    - rein
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Mode
      type: string
      jsonPath: .status.mode
      description: Enforce or Audit.
    - name: Blocks
      type: string
      jsonPath: .status.blocks
      description: What its kill switch stops.
    - name: Agents
      type: integer
      jsonPath: .status.agents
      description: How many agents it selects.
    - name: Pods
      type: string
      jsonPath: .status.pods
      description: Pods that enforce it, of those running.
    - name: Accepted
      type: string
      jsonPath: .status.conditions[?(@.type=="Accepted")].status
      description: Whether it compiles.
    - name: Enforced
      type: string
      jsonPath: .status.conditions[?(@.type=="Enforced")].status
      description: Whether every pod has acknowledged it.
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
      description: When it was created.
    schema:
      openAPIV3Schema:
        description: What agents in one namespace may do on the network.
        type: object
        properties:
          spec:
            description: What you want of this Policy.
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
              mode:
                description: Enforce, the default, or Audit, which only records what its denies and rules would do. A block holds in both.
                type: string
                enum:
                - Enforce
                - Audit
              block:
                description: A kill switch for the selected agents, or for some of their connectors.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  all:
                    description: Blocks every selected agent entirely.
                    type: boolean
                  connectors:
                    description: Blocks these connectors for the selected agents, however their hosts were allowed.
                    type: array
                    items:
                      type: string
                      nullable: true
                  runs:
                    description: Blocks these runs of the selected agents, by the IDs that rein runs shows. Their other runs go on.
                    type: array
                    items:
                      type: string
                      nullable: true
                  reason:
                    description: Why. The agent reads it in each refusal.
                    type: string
                    nullable: true
              connectors:
                description: Your own services, named so that egress rules, blocks and base URLs can refer to them.
                type: array
                items:
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                  properties:
                    name:
                      description: Its name. A built-in connector's name cannot be reused.
                      type: string
                      nullable: true
                    url:
                      description: Its base URL, such as http://vllm.models.svc:8000. The connector covers everything under the path.
                      type: string
                      nullable: true
                    protocol:
                      description: What it speaks. The default is HTTP.
                      type: string
                      enum:
                      - HTTP
                      - OpenAI
                      - Anthropic
                      - Gemini
                      - MCP
                      - A2A
                      - Bedrock
                      - Cohere
                      - Ollama
                    models:
                      description: Globs over the models that it serves, so that the connector auto can send calls to it.
                      type: array
                      items:
                        type: string
                        nullable: true
                    pins:
                      description: 'For an MCP server: its tools, as rein pins prints them. One that is not listed, or has changed, is hidden and denied.'
                      type: array
                      items:
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                        properties:
                          tool:
                            description: The tool's name.
                            type: string
                            nullable: true
                          description:
                            description: The digest of its title and description.
                            type: string
                            nullable: true
                          schema:
                            description: The digest of its input and output schemas.
                            type: string
                            nullable: true
              egress:
                description: Where the agents may connect. Allows add up across Policies, any deny wins, and nothing else gets out.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  allow:
                    description: What the agents may reach.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        connector:
                          description: A built-in or custom connector. A rule has exactly one of connector, host and cidr.
                          type: string
                          nullable: true
                        host:
                          description: A name or address, with an optional :port. *.example.com is its subdomains, and * is every public host.
                          type: string
                          nullable: true
                        cidr:
                          description: A range of addresses, such as 10.20.0.0/16.
                          type: string
                          nullable: true
                        ports:
                          description: By default an allow covers 80 and 443 for HTTP and 443 for TLS, and a deny covers every port. TCP needs them named.
                          type: array
                          items:
                            type: integer
                        methods:
                          description: HTTP methods. By default all.
                          type: array
                          items:
                            type: string
                            nullable: true
                        paths:
                          description: Path patterns, where * matches within a segment and ** matches any number of segments. By default all.
                          type: array
                          items:
                            type: string
                            nullable: true
                        actions:
                          description: Globs over a connector's actions, such as github.issue.*, or over the tools of an MCP server. By default all.
                          type: array
                          items:
                            type: string
                            nullable: true
                        protocol:
                          description: HTTP, the default, is intercepted and read. TLS is tunnelled unread, for pinned or mutual TLS. TCP is any other protocol.
                          type: string
                          enum:
                          - HTTP
                          - TCP
                          - TLS
                  deny:
                    description: What they may not reach, whatever allows it.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        connector:
                          description: A built-in or custom connector. A rule has exactly one of connector, host and cidr.
                          type: string
                          nullable: true
                        host:
                          description: A name or address, with an optional :port. *.example.com is its subdomains, and * is every public host.
                          type: string
                          nullable: true
                        cidr:
                          description: A range of addresses, such as 10.20.0.0/16.
                          type: string
                          nullable: true
                        ports:
                          description: By default an allow covers 80 and 443 for HTTP and 443 for TLS, and a deny covers every port. TCP needs them named.
                          type: array
                          items:
                            type: integer
                        methods:
                          description: HTTP methods. By default all.
                          type: array
                          items:
                            type: string
                            nullable: true
                        paths:
                          description: Path patterns, where * matches within a segment and ** matches any number of segments. By default all.
                          type: array
                          items:
                            type: string
                            nullable: true
                        actions:
                          description: Globs over a connector's actions, such as github.issue.*, or over the tools of an MCP server. By default all.
                          type: array
                          items:
                            type: string
                            nullable: true
                        protocol:
                          description: HTTP, the default, is intercepted and read. TLS is tunnelled unread, for pinned or mutual TLS. TCP is any other protocol.
                          type: string
                          enum:
                          - HTTP
                          - TCP
                          - TLS
              packs:
                description: Built-in sets of rules. They run before the Policy's own.
                type: array
                items:
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                  properties:
                    name:
                      description: A RulePack, a ClusterRulePack, or a built-in pack such as secrets, pii, coding-agent or prompt-injection.
                      type: string
                      nullable: true
                    overrides:
                      description: 'Changes to its rules, by rule name: the word disabled, or a map with any of when, message and action.'
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
              rules:
                description: Rules on what is inside requests and replies. Across Policies, deny beats approval and approval beats allow.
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
              defs:
                description: Named pieces of CEL that the rules' conditions can use.
                type: object
                additionalProperties:
                  type: string
                  nullable: true
              onError:
                description: 'What a condition that cannot be evaluated does: closed, the default, denies the call, and open skips the rule.'
                type: string
                nullable: true
              caseSensitive:
                description: By default, conditions see operations and strings in lowercase. This keeps their case.
                type: boolean
              approvalTimeout:
                description: How long its require_approval rules hold a call before it is denied, up to 24h. The default is 5m.
                type: string
                nullable: true
              maxBodySize:
                description: The largest body that rules read, once decoded, such as 64Mi. The default is 32Mi. Of several, the smallest holds.
                type: string
                nullable: true
              models:
                description: Which models the agents may call.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  allow:
                    description: Globs over the models that may be called, after overrides. Policies' lists add up, and a ClusterPolicy's always holds.
                    type: array
                    items:
                      type: string
                      nullable: true
                  override:
                    description: Models to call in place of the ones that the agents ask for. The first that matches is used.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        from:
                          description: A glob over the model that is asked for.
                          type: string
                          nullable: true
                        to:
                          description: The model to call.
                          type: string
                          nullable: true
                        connector:
                          description: Where to call it, by default at the same connector. It must speak the client's wire format, and be allowed.
                          type: string
                          nullable: true
                  fallback:
                    description: Models to try, in order, when a provider answers 429 or 5xx or cannot be reached, before any of its reply has been sent.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        from:
                          description: A glob over the model that is asked for.
                          type: string
                          nullable: true
                        to:
                          description: The model to call.
                          type: string
                          nullable: true
                        connector:
                          description: Where to call it, by default at the same connector. It must speak the client's wire format, and be allowed.
                          type: string
                          nullable: true
                  priceTable:
                    description: Newer list prices than the built-in ones, as rein prices prints them. At most 512 KiB.
                    type: string
                    nullable: true
                  prices:
                    description: Prices that add to or replace the built-in ones. A ClusterPolicy's come first, and its budgets ignore those of Policies.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        model:
                          description: A glob over the model.
                          type: string
                          nullable: true
                        input:
                          description: US dollars per million input tokens, in quotes.
                          type: string
                          nullable: true
                        output:
                          description: The same for output tokens.
                          type: string
                          nullable: true
                        cached:
                          description: For input read from the provider's cache. By default as input.
                          type: string
                          nullable: true
                        cacheWrite:
                          description: For input written to the cache. By default as input.
                          type: string
                          nullable: true
                        cacheWrite1h:
                          description: For input written to the cache for an hour. By default as cacheWrite.
                          type: string
                          nullable: true
                        reasoning:
                          description: For reasoning tokens. By default as output.
                          type: string
                          nullable: true
                        audioInput:
                          description: For audio input tokens. By default as input.
                          type: string
                          nullable: true
                        audioOutput:
                          description: For audio output tokens. By default as output.
                          type: string
                          nullable: true
                        imageInput:
                          description: For image input tokens. By default as input.
                          type: string
                          nullable: true
                        imageOutput:
                          description: For image output tokens. By default as output.
                          type: string
                          nullable: true
                        characters:
                          description: US dollars per million characters of speech.
                          type: string
                          nullable: true
                        webSearch:
                          description: US dollars per thousand web searches.
                          type: string
                          nullable: true
                        fileSearch:
                          description: US dollars per thousand file searches.
                          type: string
                          nullable: true
                        image:
                          description: US dollars for each image.
                          type: string
                          nullable: true
                        audioHour:
                          description: US dollars for an hour of audio.
                          type: string
                          nullable: true
                        videoSecond:
                          description: US dollars for a second of video.
                          type: string
                          nullable: true
                        tier:
                          description: The service tier that these prices are for, such as priority, flex or batch. By default the standard one.
                          type: string
                          nullable: true
                  unpriced:
                    description: 'What a dollar budget does with a model that has no price: Deny, the default, or Estimate it as the dearest of its family.'
                    type: string
                    enum:
                    - Deny
                    - Estimate
              limits:
                description: Budgets, rates, allowed hours and loop detection. The limits of every Policy apply.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  budgets:
                    description: Caps on what model calls may cost, across all of an agent's pods.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        name:
                          description: Keys the counter, so that what has been spent survives edits to the Policy.
                          type: string
                          nullable: true
                        usd:
                          description: The cap in US dollars, in quotes, such as "25.00". Not together with tokens.
                          type: string
                          nullable: true
                        tokens:
                          description: The cap in input and output tokens together.
                          type: integer
                        per:
                          description: The calendar period after which it starts again. Total never does.
                          type: string
                          enum:
                          - Hour
                          - Day
                          - Month
                          - Total
                        timeZone:
                          description: The IANA zone whose calendar counts, such as Europe/Berlin. The default is UTC.
                          type: string
                          nullable: true
                        scope:
                          description: Agent, the default, gives each agent the whole amount. Run gives it to each run. Shared is one amount for all.
                          type: string
                          enum:
                          - Agent
                          - Shared
                          - Run
                        capOutput:
                          description: Where a call's worst case does not fit, lowers its limit on output tokens to what does, instead of refusing it.
                          type: boolean
                  rates:
                    description: Caps on requests in a sliding window, across all of an agent's pods.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      properties:
                        name:
                          description: Keys the counter.
                          type: string
                          nullable: true
                        requests:
                          description: How many requests each agent may start in the window.
                          type: integer
                        window:
                          description: The window, such as 1m.
                          type: string
                          nullable: true
                        connector:
                          description: Counts only requests to this connector. By default all of them count.
                          type: string
                          nullable: true
                        scope:
                          description: Agent, the default, counts all of an agent's requests together. Run counts each run by itself.
                          type: string
                          enum:
                          - Agent
                          - Run
                  hours:
                    description: When the agents may start requests. By default always.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      from:
                        description: The start, such as "08:00". The default is midnight.
                        type: string
                        nullable: true
                      to:
                        description: The end, which is not included. One that is before the start is on the next day.
                        type: string
                        nullable: true
                      days:
                        description: The days on which the hours start. By default all.
                        type: array
                        items:
                          type: string
                          enum:
                          - Sunday
                          - Monday
                          - Tuesday
                          - Wednesday
                          - Thursday
                          - Friday
                          - Saturday
                      timeZone:
                        description: The IANA zone of the clock, such as Europe/Berlin. The default is UTC.
                        type: string
                        nullable: true
                  identicalToolCalls:
                    description: How often a pod may make the same tool call with nothing new in between. The next one is refused.
                    type: integer
                  blockOnLoop:
                    description: Also blocks the Agent when identicalToolCalls is exceeded, until a person unblocks it.
                    type: boolean
              audit:
                description: What the audit trail must hold.
                type: object
                x-kubernetes-preserve-unknown-fields: true
                properties:
                  required:
                    description: Stops the agents' traffic when their records can no longer be kept. By default a gap is recorded instead.
                    type: boolean
                  captureHeaders:
                    description: Up to 10 request headers to record and then remove, each cut at 256 bytes.
                    type: array
                    items:
                      type: string
                      nullable: true
                  arguments:
                    description: Records the arguments of tool calls, without secrets or what rules redact, and each cut at 1,000 characters.
                    type: boolean
              denyAs:
                description: 'How a denied LLM call is answered: Error, the default; Completion, a reply with the reason; or Feedback to the model.'
                type: string
                enum:
                - Error
                - Completion
                - Feedback
              maxStaleness:
                description: Deny everything once the operator has been out of reach this long, such as 10m. By default the last config stays.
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
              mode:
                description: Enforce or Audit.
                type: string
              blocks:
                description: 'What its kill switch stops: all, or connectors and runs.'
                type: string
              heldBy:
                description: Who holds its block, if rein block made it.
                type: string
              agents:
                description: How many agents it selects.
                type: integer
              pods:
                description: Pods that have acknowledged it, of those running, such as 2/3.
                type: string
