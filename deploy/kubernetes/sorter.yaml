apiVersion: apps/v1
kind: Deployment
metadata:
  name: sorter
spec:
  replicas: 2  # One is active for each area; the other stands by.
  selector:
    matchLabels: {app.kubernetes.io/name: tripfit, app.kubernetes.io/component: sorter}
  template:
    metadata:
      labels: {app.kubernetes.io/name: tripfit, app.kubernetes.io/component: sorter}
    spec:
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      enableServiceLinks: false  # A Service named tripfit would set TRIPFIT_PORT.
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: sorter
          image: tripfit
          args: [run, sorter]
          envFrom:
            - configMapRef: {name: settings}
          env:
            - name: TRIPFIT_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: tripfit, key: database-url}
          ports:
            - {name: http, containerPort: 8000}
          startupProbe:  # A new pod may wait minutes for a large map's index.
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: cache, mountPath: /var/cache/tripfit}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: cache, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
