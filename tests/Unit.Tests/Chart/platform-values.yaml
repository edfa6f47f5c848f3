# Every value that a platform review asks about.
operator:
  image: {digest: "sha256:1111111111111111111111111111111111111111111111111111111111111111"}
  replicas: 2
  serviceAccount: {name: platform, annotations: {eks.amazonaws.com/role-arn: role}}
  podLabels: {team: security, app.kubernetes.io/name: other}
  podSecurityContext: {runAsUser: 4000}
  securityContext: {readOnlyRootFilesystem: false}
  extraVolumes: [{name: extra, emptyDir: {}}]
  extraVolumeMounts: [{name: extra, mountPath: /extra}]
  hostNetwork: true
  ports: {webhooks: 10260}
  topologySpreadConstraints: [{maxSkew: 1, topologyKey: topology.kubernetes.io/zone, whenUnsatisfiable: DoNotSchedule}]
sidecar:
  image: {digest: "sha256:2222222222222222222222222222222222222222222222222222222222222222"}
  readOnlyHostPaths: [/mnt/models]
  metrics: {podMonitor: {enabled: true}}
cni: {enabled: true, namespace: kube-system}
ledger: {postgres: {secretName: db, ca: {configMapName: roots, key: bundle.pem}}}
credentials: {secretNamespaces: [shop, billing]}
