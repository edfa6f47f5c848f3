{{/* Names are fixed, because a cluster has one Rein and every injected pod carries the Service's name. */}}
{{/* Under helm upgrade --reuse-values, a value that the earlier chart lacked is absent. Templates repeat the defaults of those. */}}

{{- define "rein.selector" -}}
app.kubernetes.io/name: rein-operator
{{- end }}

{{- define "rein.labels" -}}
{{ include "rein.selector" . }}
{{ include "rein.releaseLabels" . }}
{{- end }}

{{- define "rein.releaseLabels" -}}
app.kubernetes.io/instance: {{ .Release.Name }}
app.kubernetes.io/part-of: rein
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* Takes (list IMAGE ROOT). */}}
{{- define "rein.image" -}}
{{- $image := index . 0 -}}
{{- if $image.digest -}}
{{ $image.repository }}@{{ $image.digest }}
{{- else -}}
{{ $image.repository }}:{{ $image.tag | default (index . 1).Chart.AppVersion }}
{{- end }}
{{- end }}

{{- define "rein.serviceAccount" -}}
{{ (.Values.operator.serviceAccount).name | default "rein-operator" }}
{{- end }}

{{- define "rein.cniNamespace" -}}
{{ (.Values.cni).namespace | default .Release.Namespace }}
{{- end }}

{{- define "rein.ports" -}}
{{- $ports := mergeOverwrite (dict "webhooks" 9443 "xds" 15012 "admin" 15080 "health" 8080 "metrics" 9464) (.Values.operator.ports | default dict) }}
{{- if ne (values $ports | toStrings | uniq | len) (len $ports) }}
{{- fail "operator.ports: two of them are the same. Give each its own." }}
{{- end }}
{{- toJson $ports }}
{{- end }}

{{/* Not empty if admin.proxySubjects asks for everybody, which the operator then grants to each user who logs in. */}}
{{- define "rein.admitsLogins" -}}
{{- range (.Values.admin).proxySubjects }}
{{- if and (eq .kind "Group") (eq .name "system:authenticated") }}yes{{ end }}
{{- end }}
{{- end }}

{{- define "rein.adminPortRule" -}}
- apiGroups: [""]
  resources: [services/proxy]
  resourceNames: ["https:rein-operator:admin"]
  verbs: [get, create, update]
{{- end }}

{{/* For what holds users' data, and must outlive the release. */}}
{{- define "rein.keep" -}}
helm.sh/resource-policy: keep
argocd.argoproj.io/sync-options: Prune=false,Delete=false
kustomize.toolkit.fluxcd.io/prune: disabled
{{- end }}

{{- define "rein.settings" -}}
namespace: {{ .Release.Namespace | quote }}
clusterDomain: {{ .Values.clusterDomain | quote }}
registerAgents: {{ .Values.registerAgents }}
certificateLifetime: {{ .Values.operator.certificateLifetime | quote }}
upstreamCaBundle: {{ .Values.upstreamCABundle | default "" | quote }}
credentialEndpoints: {{ (.Values.credentials | default dict).allowedEndpoints | default list | toJson }}
servesMetrics: {{ .Values.metrics.enabled }}
ports: {{ include "rein.ports" . }}
serviceAccount: {{ include "rein.serviceAccount" . | quote }}
admitsLogins: {{ include "rein.admitsLogins" . | empty | not }}
{{- if (.Values.cni).enabled }}
cniNamespace: {{ include "rein.cniNamespace" . | quote }}
{{- end }}
ledger:
  {{- if or (.Values.ledger.postgres.ca).secretName (.Values.ledger.postgres.ca).configMapName }}
  postgresCaFile: /etc/rein-postgres/ca.crt
  {{- end }}
  retention: {{ .Values.ledger.retention | quote }}
  checkpointInterval: {{ .Values.ledger.checkpoints.interval | quote }}
approvals: {{ .Values.approvals | toJson }}
{{- with .Values.services }}
services: {{ omit . "secretNamespaces" | toJson }}
serviceSecretNamespaces: {{ .secretNamespaces | default list | toJson }}
{{- end }}
sidecar:
  image: {{ include "rein.image" (list .Values.sidecar.image .) | quote }}
  pullPolicy: {{ .Values.sidecar.image.pullPolicy }}
  mode: {{ .Values.sidecar.mode }}
  resources: {{ .Values.sidecar.resources | default dict | toJson }}
  pullSecrets: {{ .Values.sidecar.pullSecrets | default list | toJson }}
  readOnlyHostPaths: {{ .Values.sidecar.readOnlyHostPaths | default list | toJson }}
  servesMetrics: {{ dig "metrics" "enabled" true .Values.sidecar }}
{{- end }}
