namespace BatteryPlatform.Tests.Support;

/// <summary>The s3rver of tests/package.json, with one bucket, on loopback.</summary>
internal sealed class LocalS3(string folder, Child server) : IAsyncDisposable
{
    public string[] Objects => Directory.GetFiles(folder, "*_S3rver_object", SearchOption.AllDirectories);

    /// <param name="settings">Gets what a service needs to keep its artifacts there.</param>
    public static async Task<LocalS3> StartAsync(Dictionary<string, string?> settings)
    {
        (string folder, int port) = (Directory.CreateTempSubdirectory("battery-s3-").FullName, Child.FreePort());

        // s3rver makes its continuation tokens with DES.
        var server = new Child("node", [
            "--openssl-legacy-provider", Repository.Path("tests/node_modules/s3rver/bin/s3rver.js"), "--directory",
                folder,
            "--address", "127.0.0.1", "--port", $"{port}", "--configure-bucket", "runs"]);
        await server.UrlAsync();
        settings["ConnectionStrings__Artifacts"] = "s3://runs/artifacts";
        settings["AWS_ENDPOINT_URL"] = $"http://127.0.0.1:{port}";
        settings["AWS_ACCESS_KEY_ID"] = settings["AWS_SECRET_ACCESS_KEY"] = "S3RVER";
        settings["AWS_REGION"] = "us-east-1";
        return new LocalS3(folder, server);
    }

    public ValueTask DisposeAsync()
    {
        server.Dispose();
        Directory.Delete(folder, recursive: true);
        return ValueTask.CompletedTask;
    }
}
