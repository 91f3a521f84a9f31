apiVersion: apps/v1
kind: Deployment
metadata:
  name: routing
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: tripfit, app.kubernetes.io/component: routing}
  template:
    metadata:
      labels: {app.kubernetes.io/name: tripfit, app.kubernetes.io/component: routing}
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
        - name: routing
          image: tripfit
          args: [run, routing]
          envFrom:
            - configMapRef: {name: settings}
            - configMapRef: {name: routing-settings}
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
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 4Gi}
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
---
apiVersion: v1
kind: Service
metadata:
  name: routing
spec:
  selector: {app.kubernetes.io/name: tripfit, app.kubernetes.io/component: routing}
  ports:
    - {name: http, port: 8000, targetPort: http}
---
# Routing's port is for the other services alone.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: routing
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: tripfit, app.kubernetes.io/component: routing}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: tripfit}
