# Three peers. docs/runbook.md says how to make the Secret "diadem" that they need.
apiVersion: v1
kind: Service
metadata:
  name: diadem-peers
  labels:
    app.kubernetes.io/name: diadem
spec:
  clusterIP: None
  # A peer is ready only once it has joined, and it joins through these records.
  # Without this, a new cluster waits for ever.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: diadem
  ports:
    - {name: peer, protocol: UDP, port: 7470, targetPort: peer}
    - {name: http, protocol: TCP, port: 7471, targetPort: http}
---
# For clients: any peer that is ready.
apiVersion: v1
kind: Service
metadata:
  name: diadem
  labels:
    app.kubernetes.io/name: diadem
spec:
  selector:
    app.kubernetes.io/name: diadem
  ports:
    - {name: http, protocol: TCP, port: 7471, targetPort: http}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: diadem
data:
  diadem.yml: |
    cluster: diadem
    seed: [diadem-peers]
    key-file: /secrets/key
    token-file: /secrets/token
    # Keep it above half of the replicas.
    min-members: 2
    log-format: json
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: diadem
spec:
  serviceName: diadem-peers
  replicas: 3
  podManagementPolicy: Parallel
  # Time for the others to list a restarted peer before the next one leaves.
  minReadySeconds: 5
  selector:
    matchLabels:
      app.kubernetes.io/name: diadem
  template:
    metadata:
      labels:
        app.kubernetes.io/name: diadem
    spec:
      # A Service named "diadem" would set variables with our prefix.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: diadem
      containers:
        - name: diadem
          # Build it from the Dockerfile, and put your own registry and tag here.
          image: diadem:0.1.0
          args: [node, --config, /config/diadem.yml]
          env:
            - name: DIADEM_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: DIADEM_ADVERTISE
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            # For commands under "kubectl exec".
            - {name: DIADEM_TOKEN_FILE, value: /secrets/token}
          ports:
            - {name: peer, protocol: UDP, containerPort: 7470}
            - {name: http, protocol: TCP, containerPort: 7471}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 3
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
          # No CPU limit, since a throttled peer looks like a failed one.
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /config, readOnly: true}
            - {name: secrets, mountPath: /secrets, readOnly: true}
            # Native libraries are unpacked here.
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: diadem}
        - name: secrets
          # 288 is 0440.
          secret: {secretName: diadem, defaultMode: 288}
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: diadem
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: diadem
