apiVersion: admissionregistration.k8s.io/v1
kind: MutatingWebhookConfiguration
metadata: {{- include "rein.webhookMetadata" . | nindent 2 }}
webhooks:
{{- include "rein.podWebhooks" (dict "root" . "verb" "inject") }}
{{- range $resource := list "approvals" "logins" }}
- name: {{ $resource }}.stamp.reinmesh.dev
  {{- include "rein.webhook" (dict "root" $ "path" (printf "/stamp/%s" $resource)) | nindent 2 }}
  rules:
    - {apiGroups: [reinmesh.dev], apiVersions: ["*"], resources: [{{ $resource }}], operations: [CREATE, UPDATE]}
  sideEffects: None
  # This is what writes the authenticated user's name, which nobody may choose for themselves.
  failurePolicy: Fail
  timeoutSeconds: 10
{{- end }}
- name: holds.keep.reinmesh.dev
  {{- include "rein.webhook" (dict "root" . "path" "/holds") | nindent 2 }}
  rules:
    - {apiGroups: [reinmesh.dev], apiVersions: ["*"], resources: [agents, policies, clusterpolicies], operations: [CREATE, UPDATE]}
  objectSelector:
    matchLabels: {reinmesh.dev/held: "true"}
  sideEffects: None
  # Nothing may stand between a person and a block.
  failurePolicy: Ignore
  timeoutSeconds: 2
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata: {{- include "rein.webhookMetadata" . | nindent 2 }}
webhooks:
{{- include "rein.podWebhooks" (dict "root" . "verb" "guard") }}
- name: updates.guard.reinmesh.dev
  {{- include "rein.webhook" (dict "root" . "path" "/guard/annotated") | nindent 2 }}
  rules:
    - {apiGroups: [""], apiVersions: [v1], resources: [pods], operations: [UPDATE]}
  objectSelector:
    matchLabels: {reinmesh.dev/injected: "true"}
  sideEffects: None
  # Controllers must be able to remove their finalizers during an outage.
  failurePolicy: Ignore
  timeoutSeconds: 2
- name: exec.guard.reinmesh.dev
  {{- include "rein.webhook" (dict "root" . "path" "/guard/exec") | nindent 2 }}
  rules:
    - {apiGroups: [""], apiVersions: [v1], resources: [pods/exec, pods/attach], operations: [CONNECT]}
  sideEffects: None
  {{- if semverCompare ">=1.28.0-0" .Capabilities.KubeVersion.Version }}
  # The API server decides this itself, so no other exec comes near the operator.
  matchConditions:
    - name: reins-own
      expression: >-
        (has(object.container) && object.container in ['rein-sidecar', 'rein-init', 'rein-cni'])
        || (request.namespace == '{{ .Release.Namespace }}' && request.name.startsWith('rein-operator-'))
        || (request.namespace == '{{ include "rein.cniNamespace" . }}' && request.name.startsWith('rein-cni-'))
  failurePolicy: Fail
  timeoutSeconds: 5
  {{- else }}
  # This server sends us every exec, and an outage must not stop the others. Rein's images have no shell to run meanwhile.
  namespaceSelector:
    matchExpressions:
      - {key: kubernetes.io/metadata.name, operator: NotIn, values: [kube-system]}
  failurePolicy: Ignore
  timeoutSeconds: 2
  {{- end }}
- name: policies.validate.reinmesh.dev
  {{- include "rein.webhook" (dict "root" . "path" "/validate") | nindent 2 }}
  rules:
    - {apiGroups: [reinmesh.dev], apiVersions: ["*"], resources: [agents, policies, clusterpolicies], operations: [CREATE, UPDATE]}
    - {apiGroups: [reinmesh.dev], apiVersions: ["*"], resources: [rulepacks, clusterrulepacks], operations: [CREATE, UPDATE]}
  sideEffects: None
  # Nothing may stand between a person and a block.
  failurePolicy: Ignore
  timeoutSeconds: 5
- name: deletions.validate.reinmesh.dev
  {{- include "rein.webhook" (dict "root" . "path" "/validate") | nindent 2 }}
  rules:
    - {apiGroups: [reinmesh.dev], apiVersions: ["*"], resources: [agents, policies, clusterpolicies, credentials], operations: [DELETE]}
    - {apiGroups: [reinmesh.dev], apiVersions: ["*"], resources: [rulepacks, clusterrulepacks], operations: [DELETE]}
  sideEffects: None
  # It refuses nothing. It only learns the user, for the audit trail.
  failurePolicy: Ignore
  timeoutSeconds: 2
- name: credentials.validate.reinmesh.dev
  {{- include "rein.webhook" (dict "root" . "path" "/validate") | nindent 2 }}
  rules:
    - {apiGroups: [reinmesh.dev], apiVersions: ["*"], resources: [credentials], operations: [CREATE, UPDATE]}
  sideEffects: None
  # This is what checks that the author may read the Secret.
  failurePolicy: Fail
  timeoutSeconds: 10
