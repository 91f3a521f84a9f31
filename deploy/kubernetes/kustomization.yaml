# The four services and the migration. Kafka, Postgres and the Secret `tripfit` are yours to
# provide: see docs/deploying.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tripfit

resources:
  - migrate.yaml
  - routing.yaml
  - sorter.yaml
  - scheduler.yaml
  - api.yaml

images:
  - name: tripfit
    newName: tripfit  # Where you pushed the image.
    newTag: 0.1.0

configMapGenerator:
  - name: settings
    literals:
      - TRIPFIT_KAFKA=kafka:9092
      - TRIPFIT_REPLICATION=3
      - TRIPFIT_HOST=0.0.0.0
      - TRIPFIT_PORT=8000
  - name: routing-settings
    literals:
      - TRIPFIT_ROUTING_URL=http://routing:8000
      - TRIPFIT_MAP=demo
      - TRIPFIT_VEHICLES=80
      - TRIPFIT_CAPACITY=6
