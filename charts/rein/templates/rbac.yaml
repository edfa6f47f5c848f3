{{- $secretNamespaces := (.Values.credentials).secretNamespaces }}
{{- if dig "serviceAccount" "create" true .Values.operator }}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "rein.serviceAccount" . | quote }}
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
  {{- with (.Values.operator.serviceAccount).annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: rein-operator
  labels: {{- include "rein.labels" . | nindent 4 }}
rules:
  - apiGroups: [reinmesh.dev]
    resources: [agents, policies, clusterpolicies, credentials, rulepacks, clusterrulepacks]
    verbs: [list, watch]
  - apiGroups: [reinmesh.dev]
    resources: [agents/status, policies/status, clusterpolicies/status, credentials/status, rulepacks/status, clusterrulepacks/status]
    verbs: [patch]
  # To keep a finalizer on blocked Agents, to block one that loops, and to register missing ones.
  - apiGroups: [reinmesh.dev]
    resources: [agents]
    verbs: [get, patch{{ if .Values.registerAgents }}, create{{ end }}]
  - apiGroups: [reinmesh.dev]
    resources: [approvals]
    verbs: [list, watch, create, patch, delete]
  - apiGroups: [reinmesh.dev]
    resources: [approvals/status]
    verbs: [patch]
  - apiGroups: [reinmesh.dev]
    resources: [logins]
    verbs: [get, list, watch, delete]
  {{- if not $secretNamespaces }}
  # RBAC cannot say "the Secrets that Credentials name". The operator reads only those, each by its name.
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch]
  {{- end }}
  - apiGroups: [""]
    resources: [pods]
    verbs: [get, list, watch]
  # A node's heartbeat shows that it has learnt of a pod's deletion.
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get]
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [events, pods/eviction]
    verbs: [create]
  - apiGroups: [authentication.k8s.io]
    resources: [tokenreviews]
    verbs: [create]
  - apiGroups: [authorization.k8s.io]
    resources: [subjectaccessreviews]
    verbs: [create]
  - apiGroups: [admissionregistration.k8s.io]
    resources: [mutatingwebhookconfigurations, validatingwebhookconfigurations]
    resourceNames: [rein-operator]
    verbs: [list, watch, update]
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    resourceNames: [agents.reinmesh.dev, policies.reinmesh.dev, clusterpolicies.reinmesh.dev, credentials.reinmesh.dev,
      rulepacks.reinmesh.dev, clusterrulepacks.reinmesh.dev]
    verbs: [get]
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    resourceNames: [approvals.reinmesh.dev, logins.reinmesh.dev]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: rein-operator
  labels: {{- include "rein.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: rein-operator}
subjects:
  - {kind: ServiceAccount, name: {{ include "rein.serviceAccount" . | quote }}, namespace: {{ .Release.Namespace | quote }}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: rein-operator
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
rules:
  # For its own CA and signing key, and the tokens that it fetches and rotates. It can change no Secret in any other namespace.
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch, create, patch, delete]
  {{- if include "rein.admitsLogins" . }}
  # To let those who log in through to the admin port. It can grant only what it has itself.
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [rolebindings]
    resourceNames: [rein-admin-port-logins]
    verbs: [list, watch, patch]
  {{- include "rein.adminPortRule" . | nindent 2 }}
  {{- end }}
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [rein-operator]
    verbs: [get, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: rein-operator
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: rein-operator}
subjects:
  - {kind: ServiceAccount, name: {{ include "rein.serviceAccount" . | quote }}, namespace: {{ .Release.Namespace | quote }}}
{{- range $namespace := $secretNamespaces | default list | uniq }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: rein-operator-secrets
  namespace: {{ $namespace | quote }}
  labels: {{- include "rein.labels" $ | nindent 4 }}
rules:
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: rein-operator-secrets
  namespace: {{ $namespace | quote }}
  labels: {{- include "rein.labels" $ | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: rein-operator-secrets}
subjects:
  - {kind: ServiceAccount, name: {{ include "rein.serviceAccount" $ | quote }}, namespace: {{ $.Release.Namespace | quote }}}
{{- end }}
