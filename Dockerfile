# One image for every service: `battery serve SERVICE` picks what a container hosts.
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ENV DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1
WORKDIR /source
COPY . .
RUN dotnet publish services/cli -c Release -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
# Npgsql looks for Kerberos at each start, and prints an error if it is missing.
RUN apt-get update && apt-get install -y --no-install-recommends libgssapi-krb5-2 && rm -rf /var/lib/apt/lists/*
# A new volume takes this folder's owner.
RUN install -d -o 1654 -g 1654 /data
COPY --from=build /app /app
USER 1654
ENV PATH=/app:$PATH BATTERY_HOME=/data ASPNETCORE_URLS=http://0.0.0.0:8080 ASPNETCORE_HTTP_PORTS=
EXPOSE 8080
ENTRYPOINT ["battery"]
CMD ["serve"]
