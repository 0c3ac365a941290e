ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-17
# It needs Java 17 or later, sh, bash, cat and ls.
ARG RUNTIME_IMAGE=eclipse-temurin:17-jre

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
RUN mvn --batch-mode --quiet -Dquick -Dmaven.test.skip -Dexec.skip --projects cli --also-make package

FROM ${RUNTIME_IMAGE}
COPY --from=build /src/cli/target/diadem/diadem /opt/diadem
COPY deploy/healthcheck /opt/diadem/bin/healthcheck
# The class-data archive must be made by the JVM that will read it. New volumes take the folders' owner.
RUN /opt/diadem/bin/diadem warm-up && mkdir /data /secrets && chown 10001:10001 /data /secrets
ENV PATH=/opt/diadem/bin:$PATH \
    DIADEM_DEFAULT_BIND=0.0.0.0 \
    DIADEM_DEFAULT_HTTP=0.0.0.0
USER 10001:10001
EXPOSE 7470/udp 7471
HEALTHCHECK --interval=5s --timeout=3s --start-period=60s CMD ["healthcheck"]
# The launcher execs the JVM, so the SIGTERM of "docker stop" starts a graceful leave.
ENTRYPOINT ["diadem"]
CMD ["node"]
