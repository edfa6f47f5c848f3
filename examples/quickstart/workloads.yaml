apiVersion: apps/v1
kind: Deployment
metadata: {name: billing}
spec:
  selector: {matchLabels: {app: billing}}
  template:
    metadata:
      labels: {app: billing}
      annotations:
        # This one line has Rein govern the pod.
        reinmesh.dev/agent: billing-agent
    spec:
      terminationGracePeriodSeconds: 1
      volumes: [{name: code, configMap: {name: quickstart}}]
      containers:
      - name: agent
        image: python:3.13-slim
        command: [sleep, infinity]
        workingDir: /code
        env: [{name: PROVIDER_URL, value: "http://provider:8099"}]
        volumeMounts: [{name: code, mountPath: /code}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: provider}
spec:
  selector: {matchLabels: {app: provider}}
  template:
    metadata:
      labels: {app: provider}
    spec:
      terminationGracePeriodSeconds: 1
      volumes: [{name: code, configMap: {name: quickstart}}]
      containers:
      - name: provider
        image: python:3.13-slim
        command: [python3, /code/provider.py, 0.0.0.0]
        readinessProbe: {tcpSocket: {port: 8099}, periodSeconds: 1}
        volumeMounts: [{name: code, mountPath: /code}]
---
apiVersion: v1
kind: Service
metadata: {name: provider}
spec:
  selector: {app: provider}
  ports: [{port: 8099}]
