{{/* What every webhook has. The operator fills in caBundle, so that rendering is the same every time. */}}
{{- define "rein.webhook" -}}
admissionReviewVersions: [v1]
clientConfig:
  service: {name: rein-operator, namespace: {{ .root.Release.Namespace | quote }}, path: {{ .path }}, port: 443}
{{- end }}

{{/* AKS would otherwise add its own selectors, which Helm and GitOps tools then fight, and which exempt any namespace labelled control-plane. */}}
{{- define "rein.webhookMetadata" -}}
name: rein-operator
labels: {{- include "rein.labels" . | nindent 2 }}
annotations:
  admissions.enforcer/disabled: "true"
{{- end }}

{{/* The webhooks for new pods, which are the same for injecting and for guarding. Takes a dict of root and verb. */}}
{{- define "rein.podWebhooks" -}}
{{- $narrows := semverCompare ">=1.28.0-0" .root.Capabilities.KubeVersion.Version }}
{{- range $scope := list "governed" "annotated" }}
- name: {{ $scope }}.{{ $.verb }}.reinmesh.dev
  {{- include "rein.webhook" (dict "root" $.root "path" (printf "/%s/%s" $.verb $scope)) | nindent 2 }}
  rules:
    - {apiGroups: [""], apiVersions: [v1], resources: [pods], operations: [CREATE]}
  sideEffects: None
  {{- if eq $.verb "inject" }}
  reinvocationPolicy: IfNeeded
  {{- end }}
  namespaceSelector:
    matchExpressions:
      - {key: reinmesh.dev/governed, operator: {{ eq $scope "governed" | ternary "In" "NotIn" }}, values: ["true"]}
      - {key: kubernetes.io/metadata.name, operator: NotIn, values: [kube-system, {{ $.root.Release.Namespace | quote }}]}
      - {key: kubernetes.azure.com/managedby, operator: NotIn, values: [aks]}
  {{- if eq $scope "governed" }}
  failurePolicy: Fail
  timeoutSeconds: 10
  {{- else if $narrows }}
  matchConditions:
    - name: annotated
      expression: has(object.metadata.annotations) && 'reinmesh.dev/agent' in object.metadata.annotations
  failurePolicy: Fail
  timeoutSeconds: 10
  {{- else }}
  # This server sends us every pod, and an outage must not stop unrelated ones. Pods that slip through are reported.
  failurePolicy: Ignore
  timeoutSeconds: 10
  {{- end }}
{{- end }}
- name: ephemeral.{{ .verb }}.reinmesh.dev
  {{- include "rein.webhook" (dict "root" .root "path" (printf "/%s/annotated" .verb)) | nindent 2 }}
  rules:
    - {apiGroups: [""], apiVersions: [v1], resources: [pods/ephemeralcontainers], operations: [UPDATE]}
  objectSelector:
    matchLabels: {reinmesh.dev/injected: "true"}
  sideEffects: None
  failurePolicy: Fail
  timeoutSeconds: 10
{{- end }}
