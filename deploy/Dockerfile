# One image for every service. From the repository's root:
#   docker build --file deploy/Dockerfile --tag tripfit:0.1.0 .
FROM python:3.11.14-slim-bookworm AS base

FROM base AS build
WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY shared shared
COPY services services
RUN python -m venv /opt/tripfit && /opt/tripfit/bin/pip install --no-cache-dir .

FROM base
# osmium's wheel links to the system's expat, which the slim image lacks.
# Debian drops old versions from its archive, so a pinned one would stop the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --home-dir /tmp --no-create-home tripfit \
    && install --directory --owner tripfit --group tripfit /var/cache/tripfit
COPY --from=build /opt/tripfit /opt/tripfit
ENV PATH=/opt/tripfit/bin:$PATH
# The kernels go into /opt/tripfit, as a volume may hide the cache.
RUN python -m tripfit_cli.precompile
ENV TRIPFIT_CACHE=/var/cache/tripfit
USER 10001:10001
EXPOSE 8000
ENTRYPOINT ["tripfit"]
CMD ["--help"]
