# The pods' identity. On EKS, tie it to a role with Pod Identity, or annotate it with eks.amazonaws.com/role-arn.
apiVersion: v1
kind: ServiceAccount
metadata: {name: battery}
automountServiceAccountToken: false
