using System.Collections.Concurrent;
using BatteryPlatform.Hosting.Artifacts;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Tests.Operations;

public sealed class BucketTests : IDisposable
{
    private readonly Sandbox _box = new();

    public BucketTests()
    {
        _box.Environment["ConnectionStrings__Artifacts"] = "s3://runs";
        _box.Environment["AWS_REGION"] = "us-east-1";
        _box.Environment["AWS_EC2_METADATA_DISABLED"] = "true";
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_404_means_an_absent_file_only_to_a_read()
    {
        await using StandIn proxy = await StandIn.StartAsync(http =>
        {
            http.Response.StatusCode = 404;
            return Task.CompletedTask;
        });
        _box.Environment["AWS_ENDPOINT_URL"] = proxy.Url;
        _box.Environment["AWS_ACCESS_KEY_ID"] = _box.Environment["AWS_SECRET_ACCESS_KEY"] = "test";
        using var store = ArtifactStore.For(_box.Settings);

        Assert.False(store.Contains(new string('a', 64)));
        Assert.Throws<IOException>(() => store.Put("results"u8));
        Assert.Throws<IOException>(() => store.Shelf.List().ToList());
    }

    [Fact]
    public async Task A_role_is_assumed_with_the_token_that_EKS_gives_a_pod()
    {
        ConcurrentQueue<string> signatures = [];
        await using StandIn amazon = await StandIn.StartAsync(async http =>
        {
            if (http.Request.HasFormContentType && (await http.Request.ReadFormAsync())["WebIdentityToken"] == "pod")
            {
                await http.Response.WriteAsync($"""
                    <AssumeRoleWithWebIdentityResponse><AssumeRoleWithWebIdentityResult><Credentials>
                      <AccessKeyId>ASSUMED</AccessKeyId><SecretAccessKey>s</SecretAccessKey>
                      <SessionToken>t</SessionToken><Expiration>{DateTime.UtcNow.AddHours(1):O}</Expiration>
                    </Credentials></AssumeRoleWithWebIdentityResult></AssumeRoleWithWebIdentityResponse>
                    """);
                return;
            }

            signatures.Enqueue($"{http.Request.Headers.Authorization}");
            await http.Response.WriteAsync("<ListBucketResult></ListBucketResult>");
        });
        _box.Environment["AWS_ENDPOINT_URL"] = _box.Environment["AWS_ENDPOINT_URL_STS"] = amazon.Url;
        _box.Environment["AWS_ROLE_ARN"] = "arn:aws:iam::123456789012:role/battery";
        _box.Environment["AWS_WEB_IDENTITY_TOKEN_FILE"] = _box.Write("token", "pod");

        // Should the library look for Amazon itself, it gets no further than a closed port of this machine.
        _box.Environment["https_proxy"] = _box.Environment["HTTPS_PROXY"] = Cluster.FreeUrl();
        using var command = Child.Program("cli", _box.Environment, "runs", "disk");

        Assert.True(await command.ExitAsync() == 0, command.Output);
        Assert.Contains("Credential=ASSUMED/", Assert.Single(signatures));
    }
}
