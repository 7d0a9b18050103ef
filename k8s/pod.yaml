# What every Deployment shares.
apiVersion: apps/v1
kind: Deployment
metadata: {name: any}
spec:
  template:
    metadata:
      labels: {app.kubernetes.io/part-of: battery-platform}
    spec:
      serviceAccountName: battery
      automountServiceAccountToken: false
      # Kubernetes would otherwise set BATTERY_SIM_PORT and the like.
      enableServiceLinks: false
      # 5 s for callers to move on, then up to 20 s for a worker's batches.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: battery
          image: battery-platform
          ports: [{name: http, containerPort: 8080}]
          envFrom:
            - configMapRef: {name: battery}
            - secretRef: {name: battery}
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: home, mountPath: /data}
            - {name: tls, mountPath: /tls, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: home, emptyDir: {}}
        # For a private CA or a client certificate: make this secret, and set BATTERY_TLS_CA=/tls/ca.crt and the like.
        - {name: tls, secret: {secretName: battery-tls, optional: true}}
