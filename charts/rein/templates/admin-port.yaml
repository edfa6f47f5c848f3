{{- /* Who may reach the admin port through the API server's proxy. */}}
{{- $named := list }}
{{- range (.Values.admin).proxySubjects }}
{{- if not (and (eq .kind "Group") (eq .name "system:authenticated")) }}
{{- $named = append $named . }}
{{- end }}
{{- end }}
{{- if (.Values.admin).proxySubjects }}
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: rein-admin-port
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
rules: {{- include "rein.adminPortRule" . | nindent 2 }}
{{- end }}
{{- if $named }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: rein-admin-port
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: rein-admin-port}
subjects: {{- toYaml $named | nindent 2 }}
{{- end }}
{{- if include "rein.admitsLogins" . }}
---
# The operator fills in the subjects: the users who have a Login.
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: rein-admin-port-logins
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: rein-admin-port}
{{- end }}
