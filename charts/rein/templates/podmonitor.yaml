{{- $metrics := .Values.sidecar.metrics | default dict }}
{{- if and (dig "enabled" true $metrics) ($metrics.podMonitor).enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: rein-sidecar
  namespace: {{ .Release.Namespace }}
  labels: {{- merge (include "rein.releaseLabels" . | fromYaml) ($metrics.podMonitor.labels | default dict) | toYaml | nindent 4 }}
spec:
  namespaceSelector: {any: true}
  selector:
    matchLabels: {reinmesh.dev/injected: "true"}
  podMetricsEndpoints:
    - port: rein-metrics
{{- end }}
