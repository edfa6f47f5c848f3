{{- $operator := .Values.operator }}
{{- $ports := include "rein.ports" . | fromJson }}
{{- $ca := .Values.ledger.postgres.ca | default dict }}
{{- if and $ca.secretName $ca.configMapName }}
{{- fail "ledger.postgres.ca has both secretName and configMapName. Give one." }}
{{- end }}
{{- $podSecurity := dict "runAsNonRoot" true "seccompProfile" (dict "type" "RuntimeDefault") }}
{{- if not (or $operator.platformAssignsUid (.Capabilities.APIVersions.Has "security.openshift.io/v1")) }}
{{- $podSecurity = merge $podSecurity (dict "runAsUser" 1654 "runAsGroup" 1654 "fsGroup" 1654) }}
{{- end }}
{{- $security := dict "allowPrivilegeEscalation" false "readOnlyRootFilesystem" true "capabilities" (dict "drop" (list "ALL")) }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: rein-operator
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.operator.replicas }}
  strategy:
    {{- if .Values.ledger.postgres.secretName }}
    type: RollingUpdate
    {{- if $operator.hostNetwork }}
    # A new pod may need the ports of the one that it replaces.
    rollingUpdate: {maxUnavailable: 1, maxSurge: 0}
    {{- else }}
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
    {{- end }}
    {{- else }}
    # The old pod goes first, since its volume can be on only one node.
    # A rolling update with maxUnavailable 1 would do that too, but then Helm 3's --wait waits for nothing.
    type: Recreate
    {{- end }}
  selector:
    matchLabels: {{- include "rein.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "rein.labels" . | fromYaml) ($operator.podLabels | default dict) | toYaml | nindent 8 }}
      annotations:
        checksum/settings: {{ include "rein.settings" . | sha256sum }}
        {{- with .Values.operator.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- /* Each kind of volume has its own name, because server-side apply cannot turn one kind into the other. */}}
      {{- $persists := and .Values.ledger.persistence.enabled (not .Values.ledger.postgres.secretName) }}
      {{- $volume := ternary "ledger" "scratch" $persists }}
      serviceAccountName: {{ include "rein.serviceAccount" . | quote }}
      enableServiceLinks: false
      {{- if $operator.hostNetwork }}
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      {{- end }}
      securityContext: {{- mergeOverwrite $podSecurity ($operator.podSecurityContext | default dict) | toYaml | nindent 8 }}
      containers:
        - name: operator
          image: {{ include "rein.image" (list .Values.operator.image .) | quote }}
          imagePullPolicy: {{ .Values.operator.image.pullPolicy }}
          args: [/etc/rein/settings.json]
          env:
            - name: POD_NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            {{- range $name, $secret := dict "REIN_POSTGRES" .Values.ledger.postgres "REIN_CHECKPOINT_URL" .Values.ledger.checkpoints.webhook }}
            {{- if $secret.secretName }}
            - name: {{ $name }}
              valueFrom: {secretKeyRef: {name: {{ $secret.secretName | quote }}, key: {{ $secret.key | quote }}}}
            {{- end }}
            {{- end }}
            {{- with .Values.upstreamProxy }}
            {{- if or .url .secretName }}
            - name: REIN_UPSTREAM_PROXY
              {{- if .secretName }}
              valueFrom: {secretKeyRef: {name: {{ .secretName | quote }}, key: {{ .key | quote }}}}
              {{- else }}
              value: {{ .url | quote }}
              {{- end }}
            - name: REIN_UPSTREAM_PROXY_BYPASS
              value: {{ concat (list "*.svc" (printf "*.%s" $.Values.clusterDomain)) (.bypass | default list) | join "," | quote }}
            {{- end }}
            {{- end }}
            {{- with .Values.operator.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
            {{- include "rein.notifications" . | nindent 12 }}
          ports:
            {{- if .Values.metrics.enabled }}
            - {name: metrics, containerPort: {{ $ports.metrics }}, protocol: TCP}
            {{- end }}
            - {name: webhooks, containerPort: {{ $ports.webhooks }}, protocol: TCP}
            - {name: xds, containerPort: {{ $ports.xds }}, protocol: TCP}
            - {name: admin, containerPort: {{ $ports.admin }}, protocol: TCP}
            - {name: health, containerPort: {{ $ports.health }}, protocol: TCP}
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: 5
          # The health port opens only once the API server has answered, so a start may outlast an outage.
          startupProbe:
            httpGet: {path: /healthz, port: health}
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: 3600
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 5
            failureThreshold: 6
          resources: {{- toYaml .Values.operator.resources | nindent 12 }}
          securityContext: {{- mergeOverwrite $security ($operator.securityContext | default dict) | toYaml | nindent 12 }}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: settings, mountPath: /etc/rein, readOnly: true}
            - {name: {{ $volume }}, mountPath: /var/lib/rein}
            {{- if or $ca.secretName $ca.configMapName }}
            - {name: postgres-ca, mountPath: /etc/rein-postgres, readOnly: true}
            {{- end }}
            {{- with $operator.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: {{ $volume }}
          {{- if $persists }}
          persistentVolumeClaim: {claimName: {{ .Values.ledger.persistence.existingClaim | default "rein-ledger" | quote }}}
          {{- else }}
          emptyDir: {}
          {{- end }}
        - name: settings
          configMap: {name: rein-operator}
        {{- if or $ca.secretName $ca.configMapName }}
        - name: postgres-ca
          projected:
            sources:
              - {{ ternary "configMap" "secret" (empty $ca.secretName) }}:
                  name: {{ $ca.secretName | default $ca.configMapName | quote }}
                  items: [{key: {{ $ca.key | default "ca.crt" | quote }}, path: ca.crt}]
        {{- end }}
        {{- with $operator.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- with $operator.topologySpreadConstraints }}
      topologySpreadConstraints:
        {{- $own := dict "matchLabels" (include "rein.selector" $ | fromYaml) }}
        {{- range . }}
        - {{ set (deepCopy .) "labelSelector" (.labelSelector | default $own) | toJson }}
        {{- end }}
      {{- end }}
      {{- with .Values.operator.pullSecrets }}
      imagePullSecrets:
        {{- range . }}
        - name: {{ . | quote }}
        {{- end }}
      {{- end }}
      {{- with .Values.operator.priorityClassName }}
      priorityClassName: {{ . | quote }}
      {{- end }}
      {{- with .Values.operator.nodeSelector }}
      nodeSelector: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.operator.tolerations }}
      tolerations: {{- toYaml . | nindent 8 }}
      {{- end }}
      affinity:
        {{- if .Values.operator.affinity }}
        {{- toYaml .Values.operator.affinity | nindent 8 }}
        {{- else }}
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: {{- include "rein.selector" . | nindent 20 }}
        {{- end }}
{{- if gt (int .Values.operator.replicas) 1 }}
---
apiVersion: policy/{{ semverCompare ">=1.21.0-0" .Capabilities.KubeVersion.Version | ternary "v1" "v1beta1" }}
kind: PodDisruptionBudget
metadata:
  name: rein-operator
  namespace: {{ .Release.Namespace }}
  labels: {{- include "rein.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "rein.selector" . | nindent 6 }}
{{- end }}
