{{- if (.Values.cni).enabled }}
{{- $cni := .Values.cni }}
{{- $namespace := include "rein.cniNamespace" . }}
{{- $labels := set (include "rein.releaseLabels" . | fromYaml) "app.kubernetes.io/name" "rein-cni" }}
{{- /* The folders are not root's on every node. */}}
{{- $capabilities := dict "drop" (list "ALL") "add" (list "DAC_OVERRIDE") }}
{{- $security := dict "runAsUser" 0 "allowPrivilegeEscalation" false "readOnlyRootFilesystem" true "capabilities" $capabilities }}
{{- $security = set $security "seccompProfile" (dict "type" "RuntimeDefault") }}
{{- $binDir := $cni.binDir | default "/opt/cni/bin" }}
{{- $confDir := $cni.confDir | default "/etc/cni/net.d" }}
{{- /* Each is mounted at its path on the node, so that a link from one file to another leads to the same place. */}}
{{- $folders := list $binDir $confDir }}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: rein-cni
  namespace: {{ $namespace }}
  labels: {{- toYaml $labels | nindent 4 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: rein-cni
  namespace: {{ $namespace }}
  labels: {{- toYaml $labels | nindent 4 }}
rules:
  # An installer that is stopped removes the plugin only if its DaemonSet is gone.
  - apiGroups: [apps]
    resources: [daemonsets]
    resourceNames: [rein-cni]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: rein-cni
  namespace: {{ $namespace }}
  labels: {{- toYaml $labels | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: rein-cni}
subjects:
  - {kind: ServiceAccount, name: rein-cni, namespace: {{ $namespace | quote }}}
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: rein-cni
  namespace: {{ $namespace }}
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: rein-cni}
  template:
    metadata:
      labels: {{- merge (deepCopy $labels) ($cni.podLabels | default dict) | toYaml | nindent 8 }}
      {{- with $cni.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: rein-cni
      enableServiceLinks: false
      # So that it starts before the node has a pod network. It listens on no port.
      hostNetwork: true
      containers:
        - name: rein-cni
          image: {{ include "rein.image" (list .Values.sidecar.image .) | quote }}
          imagePullPolicy: {{ .Values.sidecar.image.pullPolicy }}
          command: {{ concat (list "/app/rein-sidecar" "install-cni") $folders | toJson }}
          {{- $check := concat (list "/app/rein-sidecar" "check-cni") $folders | toJson }}
          startupProbe:
            exec: {command: {{ $check }}}
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: 3600
          readinessProbe:
            exec: {command: {{ $check }}}
            periodSeconds: 10
            timeoutSeconds: 5
          resources: {{- toYaml ($cni.resources | default dict) | nindent 12 }}
          securityContext: {{- mergeOverwrite $security ($cni.securityContext | default dict) | toYaml | nindent 12 }}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: bin, mountPath: {{ $binDir | quote }}}
            - {name: conf, mountPath: {{ $confDir | quote }}}
      volumes:
        - name: bin
          hostPath: {path: {{ $binDir | quote }}, type: Directory}
        - name: conf
          hostPath: {path: {{ $confDir | quote }}, type: Directory}
      {{- with .Values.sidecar.pullSecrets }}
      imagePullSecrets:
        {{- range . }}
        - name: {{ . | quote }}
        {{- end }}
      {{- end }}
      {{- with $cni.priorityClassName }}
      priorityClassName: {{ . | quote }}
      {{- end }}
      nodeSelector: {{- dig "nodeSelector" (dict "kubernetes.io/os" "linux") $cni | toYaml | nindent 8 }}
      tolerations: {{- dig "tolerations" (list (dict "operator" "Exists")) $cni | toYaml | nindent 8 }}
{{- end }}
