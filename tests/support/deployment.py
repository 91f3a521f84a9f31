"""What docker-compose.yml and the manifests tell each tripfit container to do."""

import re
from dataclasses import dataclass
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
DOCKERFILE = ROOT / "deploy/Dockerfile"
KUBERNETES = ROOT / "deploy/kubernetes"


@dataclass(frozen=True)
class Container:
    arguments: list[str]
    settings: dict[str, str]
    replicas: int = 1
    health_command: tuple[str, ...] = ()
    probe_paths: tuple[str, ...] = ()


def compose_services(**variables):
    """Return the file's services with `${NAME:-default}` and `${NAME:?why}` filled in."""

    def fill(match):
        name, kind, default = match.groups()
        return variables[name] if kind == "?" else variables.get(name, default)

    text = re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, COMPOSE.read_text())
    return yaml.safe_load(text)["services"]


def compose_containers(**variables):
    return {
        name: Container(
            arguments=service["command"],
            settings=service["environment"],
            health_command=tuple(service.get("healthcheck", {}).get("test", [])[1:]),
        )
        for name, service in compose_services(**variables).items()
        if "build" in service
    }


def broker_settings(service):
    """Read the broker's environment as its image does: KAFKA_NODE_ID is node.id."""
    return {
        name.removeprefix("KAFKA_").lower().replace("_", "."): value
        for name, value in service["environment"].items()
    }


def kustomization():
    return yaml.safe_load((KUBERNETES / "kustomization.yaml").read_text())


def manifests(*kinds):
    return [
        manifest
        for name in kustomization()["resources"]
        for manifest in yaml.safe_load_all((KUBERNETES / name).read_text())
        if manifest["kind"] in kinds
    ]


def kubernetes_containers(secret):
    """Return each workload's container, given the content of the Secret."""
    config_maps = {
        generator["name"]: dict(literal.split("=", 1) for literal in generator["literals"])
        for generator in kustomization()["configMapGenerator"]
    }
    containers = {}
    for workload in manifests("Job", "Deployment"):
        (container,) = workload["spec"]["template"]["spec"]["containers"]
        settings = {}
        for source in container.get("envFrom", []):
            settings |= config_maps[source["configMapRef"]["name"]]
        for variable in container["env"]:
            settings[variable["name"]] = secret[variable["valueFrom"]["secretKeyRef"]["key"]]
        containers[workload["metadata"]["name"]] = Container(
            arguments=container["args"],
            settings=settings,
            replicas=workload["spec"].get("replicas", 1),
            probe_paths=tuple(
                probe["httpGet"]["path"] for key, probe in container.items() if "Probe" in key
            ),
        )
    return containers
