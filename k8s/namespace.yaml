apiVersion: v1
kind: Namespace
metadata:
  name: battery
  labels: {pod-security.kubernetes.io/enforce: restricted}
