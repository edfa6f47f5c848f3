{{- $ledger := .Values.ledger }}
{{- if and (not $ledger.postgres.secretName) (gt (int .Values.operator.replicas) 1) }}
{{- fail "operator.replicas is more than 1, but replicas cannot share a SQLite ledger, and each would spend every budget again. Set ledger.postgres.secretName to a Secret with a PostgreSQL URL, or run one replica." }}
{{- end }}
{{- $claim := dict }}
{{- if and $ledger.persistence.enabled (not $ledger.persistence.existingClaim) (not $ledger.postgres.secretName) }}
{{- $claim = $ledger.persistence }}
{{- else }}
{{- /* A claim that is no longer used stays in the release for as long as it exists. Helm could not roll back to it otherwise. */}}
{{- $kept := lookup "v1" "PersistentVolumeClaim" .Release.Namespace "rein-ledger" }}
{{- $annotations := dig "metadata" "annotations" (dict) $kept }}
{{- if eq (get $annotations "meta.helm.sh/release-name") .Release.Name }}
{{- $claim = dict "size" $kept.spec.resources.requests.storage "storageClass" (get $annotations "reinmesh.dev/storage-class") }}
{{- end }}
{{- end }}
{{- if $claim }}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: rein-ledger
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
  annotations:
    {{- include "rein.keep" . | nindent 4 }}
    {{- with $claim.storageClass }}
    reinmesh.dev/storage-class: {{ . | quote }}
    {{- end }}
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: {{ $claim.size | quote }}}
  {{- with $claim.storageClass }}
  storageClassName: {{ . | quote }}
  {{- end }}
{{- end }}
