{{- /* Roles for people. Bind one with a RoleBinding for a namespace, or with a ClusterRoleBinding for all of them. */}}
{{- range $role := list "viewer" "approver" "admin" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: rein-{{ $role }}
  labels: {{- include "rein.labels" $ | nindent 4 }}
rules:
  # "records" is no Kubernetes object. The admin API asks for it before it reads the ledger.
  - apiGroups: [reinmesh.dev]
    resources: [agents, policies, clusterpolicies, credentials, rulepacks, clusterrulepacks, approvals, records]
    verbs: [get, list, watch]
  # A Login only tells the admin API who its creator is.
  - apiGroups: [reinmesh.dev]
    resources: [logins]
    verbs: [create]
  {{- if ne $role "viewer" }}
  - apiGroups: [reinmesh.dev]
    resources: [approvals]
    verbs: [patch, update]
  {{- end }}
  {{- if eq $role "admin" }}
  - apiGroups: [reinmesh.dev]
    resources: [agents, policies, clusterpolicies, credentials, rulepacks, clusterrulepacks]
    verbs: [create, patch, update, delete]
  {{- end }}
{{- end }}
