# This file has never been built or run. docs/installing.md shows how it is meant to be used.
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/RotorDaq.Cli -p:RunAnalyzers=false -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
RUN apt-get update \
    && apt-get install -y --no-install-recommends libasound2t64 \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o "$APP_UID" -g "$APP_UID" /data
COPY --from=build /app /app
USER $APP_UID
WORKDIR /data
VOLUME /data

# Nothing outside reaches a container's loopback. Beyond loopback the station needs WEB__TOKEN, and says so.
ENV WEB__URL=https://0.0.0.0:5080
EXPOSE 5080
ENTRYPOINT ["/app/rotordaq"]
CMD ["run", "/data/station.json"]
