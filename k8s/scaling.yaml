# The coordinator queues about one batch for each worker, however long the sweep. So the rule is not batches for each
# copy: with metricType Value, copies double each minute while batches wait, and go when none has for five minutes.
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata: {name: rabbitmq}
spec:
  secretTargetRef: [{parameter: host, name: battery, key: ConnectionStrings__RabbitMq}]
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: route-planner}
spec:
  scaleTargetRef: {name: route-planner}
  maxReplicaCount: 16
  triggers:
    - type: rabbitmq
      metricType: Value
      metadata: {protocol: amqp, queueName: battery.route-planner, mode: QueueLength, value: "1"}
      authenticationRef: {name: rabbitmq}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: profile-generator}
spec:
  scaleTargetRef: {name: profile-generator}
  maxReplicaCount: 16
  triggers:
    - type: rabbitmq
      metricType: Value
      metadata: {protocol: amqp, queueName: battery.profile-generator, mode: QueueLength, value: "1"}
      authenticationRef: {name: rabbitmq}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: charge-optimizer}
spec:
  scaleTargetRef: {name: charge-optimizer}
  maxReplicaCount: 64
  triggers:
    - type: rabbitmq
      metricType: Value
      metadata: {protocol: amqp, queueName: battery.charge-optimizer, mode: QueueLength, value: "1"}
      authenticationRef: {name: rabbitmq}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: battery-sim}
spec:
  scaleTargetRef: {name: battery-sim}
  maxReplicaCount: 64
  triggers:
    - type: rabbitmq
      metricType: Value
      metadata: {protocol: amqp, queueName: battery.battery-sim, mode: QueueLength, value: "1"}
      authenticationRef: {name: rabbitmq}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: soc-estimator}
spec:
  scaleTargetRef: {name: soc-estimator}
  maxReplicaCount: 16
  triggers:
    - type: rabbitmq
      metricType: Value
      metadata: {protocol: amqp, queueName: battery.soc-estimator, mode: QueueLength, value: "1"}
      authenticationRef: {name: rabbitmq}
