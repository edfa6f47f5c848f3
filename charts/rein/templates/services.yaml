{{- $namespaces := (.Values.services).secretNamespaces }}
{{- if $namespaces }}
# For the passwords of pods' throwaway services. It can add a Secret, and change none.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: rein-service-passwords
  labels: {{- include "rein.labels" . | nindent 4 }}
rules:
  - apiGroups: [""]
    resources: [secrets]
    verbs: [create]
{{- range ternary (list "") $namespaces (has "*" $namespaces) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ if . }}RoleBinding{{ else }}ClusterRoleBinding{{ end }}
metadata:
  name: rein-service-passwords
  {{- with . }}
  namespace: {{ . | quote }}
  {{- end }}
  labels: {{- include "rein.labels" $ | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: rein-service-passwords}
subjects:
  - {kind: ServiceAccount, name: {{ include "rein.serviceAccount" $ | quote }}, namespace: {{ $.Release.Namespace | quote }}}
{{- end }}
{{- if semverCompare ">=1.30.0-0" .Capabilities.KubeVersion.Version }}
---
# RBAC cannot limit what is created, and a Secret of another type could be filled with a service account's token.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: rein-service-passwords
  labels: {{- include "rein.labels" . | nindent 4 }}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [secrets]}
  matchConditions:
    - name: operator-elsewhere
      expression: >-
        request.userInfo.username == 'system:serviceaccount:{{ .Release.Namespace }}:{{ include "rein.serviceAccount" . }}'
        && request.namespace != '{{ .Release.Namespace }}'
  validations:
    - expression: object.type == 'Opaque' && object.metadata.name.startsWith('rein-services-')
      message: Outside its namespace, Rein's operator may create only the passwords of throwaway services.
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: rein-service-passwords
  labels: {{- include "rein.labels" . | nindent 4 }}
spec:
  policyName: rein-service-passwords
  validationActions: [Deny]
{{- end }}
{{- end }}
