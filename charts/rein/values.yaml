operator:
  image:
    repository: localhost/rein-operator
    # By default the chart's appVersion.
    tag: ""
    # Such as sha256:4f5e... It wins over the tag.
    digest: ""
    pullPolicy: IfNotPresent
  # Every replica serves sidecars and webhooks. One of them, the leader, writes status.
  replicas: 1
  # How long each replica's serving certificate lasts. It is renewed at half of that, with no restart.
  certificateLifetime: 24h
  resources:
    requests: {cpu: 100m, memory: 192Mi}
    limits: {memory: 1Gi}
  # Names of Secrets in the release's namespace.
  pullSecrets: []
  # Further variables, such as OTEL_EXPORTER_OTLP_ENDPOINT. Each is as in a container's env.
  env: []
  serviceAccount:
    # Turn this off to use an account that exists. The chart still binds its roles to it.
    create: true
    name: rein-operator
    annotations: {}
  podAnnotations: {}
  podLabels: {}
  # Each is merged over the chart's own, which meets the restricted Pod Security profile.
  podSecurityContext: {}
  securityContext: {}
  # Leaves out runAsUser, runAsGroup and fsGroup. On OpenShift they are left out anyway.
  platformAssignsUid: false
  # Each is as in a pod's volumes, and a container's volumeMounts.
  extraVolumes: []
  extraVolumeMounts: []
  # For a cluster whose API server cannot reach pods. The ports below must then be free on the node.
  hostNetwork: false
  ports:
    webhooks: 9443
    xds: 15012
    admin: 15080
    health: 8080
    metrics: 9464
  # One with no labelSelector gets that of the operator's pods.
  topologySpreadConstraints: []
  nodeSelector: {}
  tolerations: []
  # By default replicas prefer different nodes.
  affinity: {}
  priorityClassName: ""

sidecar:
  image:
    repository: localhost/rein-sidecar
    tag: ""
    digest: ""
    pullPolicy: IfNotPresent
  # native: an init container that keeps running. container: an ordinary first container.
  # auto: native on Kubernetes 1.29 and later. The pod annotation reinmesh.dev/sidecar overrides this.
  mode: auto
  # A pod can set its own, with annotations such as reinmesh.dev/sidecar-memory-limit.
  resources:
    requests: {cpu: 20m, memory: 64Mi}
    # It sets how many connections the sidecar takes, and how much of their bodies it holds. See docs/reference/size-limits.md.
    limits: {memory: 512Mi}
  # Names of Secrets that each agent's namespace must have. They are added to its pods.
  pullSecrets: []
  # Folders of the node that a governed pod may mount read-only, such as /mnt/models. List none that holds a socket.
  readOnlyHostPaths: []
  metrics:
    # Prometheus metrics on each sidecar's port 15021. They are counts by verdict, and need no authentication.
    enabled: true
    podMonitor:
      enabled: false
      labels: {}

# The throwaway servers that a pod gets by the annotation reinmesh.dev/services. An image needs sh, the server and its client on the
# path, and for PostgreSQL a user with that UID.
services:
  # Where the operator may create the Secrets with their random passwords. ["*"] is every namespace.
  secretNamespaces: []
  postgres:
    image: postgres:17
    runAsUser: 999
    resources: {requests: {cpu: 50m, memory: 128Mi}}
  mysql:
    image: mysql:8.4
    runAsUser: 999
    resources: {requests: {cpu: 50m, memory: 512Mi}}
  redis:
    image: redis:7
    runAsUser: 999
    resources: {requests: {cpu: 10m, memory: 32Mi}}
  ollama:
    image: ollama/ollama:0.24.0
    runAsUser: 999
    resources: {requests: {cpu: 100m, memory: 512Mi}}

cni:
  # Captures with a chained CNI plugin in place of an init container, so that governed pods can meet the restricted Pod Security profile.
  enabled: false
  # The container runtime's folders on each node.
  binDir: /opt/cni/bin
  confDir: /etc/cni/net.d
  # Where the installer's DaemonSet runs, by default the release's namespace. It mounts those folders, so Pod Security must be privileged there.
  namespace: ""
  resources:
    requests: {cpu: 10m, memory: 32Mi}
    limits: {memory: 128Mi}
  podAnnotations: {}
  podLabels: {}
  # Merged over the chart's own. A node with SELinux may need privileged and allowPrivilegeEscalation.
  securityContext: {}
  nodeSelector: {kubernetes.io/os: linux}
  tolerations: [{operator: Exists}]
  priorityClassName: ""

ledger:
  # The SQLite file's volume. It is kept when the release is uninstalled, or pruned by Argo CD or Flux.
  persistence:
    # Without it, budgets and the audit trail start again with each operator pod. Only for a trial.
    enabled: true
    size: 20Gi
    # By default the cluster's default StorageClass.
    storageClass: ""
    existingClaim: ""
  # A Secret with a PostgreSQL URL or connection string, in place of SQLite. Needed for more than one replica.
  postgres:
    secretName: ""
    key: uri
    # A Secret or a ConfigMap with the PEM roots that the server must chain to. Its name is then verified too, unless sslmode is verify-ca.
    ca:
      secretName: ""
      configMapName: ""
      key: ca.crt
  # How long audit records are kept. Empty keeps them for ever.
  retention: 90d
  checkpoints:
    interval: 1m
    # A Secret with the URL that signed checkpoints are posted to.
    webhook:
      secretName: ""
      key: url

metrics:
  # Prometheus metrics on port 9464. They name agents and models, and need no authentication.
  enabled: true
  serviceMonitor:
    enabled: false
    labels: {}

approvals:
  # For each agent. A call beyond it is denied at once.
  maxPending: 20
  # How long an Approval is kept after it has ceased to matter. The ledger keeps the decision.
  retention: 1h

# Each Secret is in the release's namespace, and is read when the operator starts.
notifications:
  webhook:
    # A Secret with the keys url and secret.
    secretName: ""
  slack:
    # A Secret with the keys url, which is an incoming webhook, and signing-secret.
    secretName: ""
    # The member IDs of those who may press the buttons. With none, messages have no buttons.
    approvers: []

admin:
  # Who may reach the admin port through the API server, as the rein command does. The port checks each request's RBAC itself.
  # The group system:authenticated is never bound. It stands for whoever logs in with rein, who is bound by name for some minutes.
  proxySubjects:
    - {apiGroup: rbac.authorization.k8s.io, kind: Group, name: "system:authenticated"}

# PEM certificates that upstreams may chain to, beside the public roots. Running sidecars get changes at once.
upstreamCABundle: ""

# A proxy through which sidecars and the operator reach everything outside the cluster. Its CA, if it has one, goes in upstreamCABundle.
upstreamProxy:
  # Such as http://proxy.example.com:3128. Empty for none.
  url: ""
  # For a URL with a password: a Secret in this namespace that holds it, in place of url.
  secretName: ""
  key: url
  # Hosts, patterns such as *.example.com, and address ranges that are reached directly. The cluster's Services always are.
  bypass: []

credentials:
  # The namespaces whose Secrets the operator may read, beside its own. Each must exist. Empty means all of them.
  secretNamespaces: []
  # The addresses that a Credential's source may make the operator call. Add your Vault and your token endpoints.
  # In a host, * is any one label. A path is a prefix. Setting this list replaces it.
  allowedEndpoints:
    - https://api.github.com
    - https://oauth2.googleapis.com/token
    - https://sts.googleapis.com
    - https://iamcredentials.googleapis.com
    - https://secretmanager.googleapis.com
    - https://secretsmanager.*.amazonaws.com
    - https://ssm.*.amazonaws.com
    - https://sts.*.amazonaws.com
    - https://login.microsoftonline.com
    - https://*.vault.azure.net

# Create the Agent that a new pod names, if it does not exist.
registerAgents: true

clusterDomain: cluster.local

crds:
  # The CRDs upgrade with the release, and stay when it is uninstalled. Turn this off to manage them yourself.
  install: true
