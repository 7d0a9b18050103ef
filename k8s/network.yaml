# These policies hold for the platform's own pods. A broker or a database in the same namespace is left alone.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: default}
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/part-of: battery-platform}
  policyTypes: [Ingress, Egress]
  egress:
    - ports:
        - {port: 53, protocol: UDP} # DNS
        - {port: 53}
        - {port: 443} # S3, STS and OIDC
        - {port: 9000} # MinIO
        - {port: 5671, endPort: 5672} # AMQP
        - {port: 1883} # MQTT
        - {port: 8883}
        - {port: 5432} # PostgreSQL
        - {port: 6432} # PgBouncer
        - {port: 4317, endPort: 4318} # OTLP
    # Other servers in this namespace, on any port.
    - to:
        - podSelector:
            matchExpressions: [{key: app.kubernetes.io/part-of, operator: NotIn, values: [battery-platform]}]
    # The agent of EKS Pod Identity.
    - to:
        - ipBlock: {cidr: 169.254.170.23/32}
        - ipBlock: {cidr: "fd00:ec2::23/128"}
      ports: [{port: 80}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: gateway}
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/part-of: battery-platform, app.kubernetes.io/name: gateway}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{port: 8080}]
  egress:
    - to: [{podSelector: {}}]
      ports: [{port: 8080}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: behind-the-gateway}
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/part-of: battery-platform}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: gateway}
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: 8080}]
