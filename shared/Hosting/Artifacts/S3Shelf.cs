using System.Net;
using Amazon;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using BatteryPlatform.Hosting.Security;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>
/// Artifacts under s3://BUCKET/PREFIX. The rest comes from the AWS_* settings, or else from the SDK's own chain.
/// </summary>
internal sealed class S3Shelf : IShelf, IDisposable
{
    private const long MostInMemory = 32 << 20;
    private readonly AmazonS3Client _client;
    private readonly string _bucket;
    private readonly string _prefix;

    public S3Shelf(string url, Settings settings)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out Uri? uri)
            || uri is not { Host.Length: > 0, Query: "", UserInfo: "" })
        {
            throw new SetupException("ConnectionStrings__Artifacts must be a folder or s3://BUCKET/PREFIX. Keys, "
                + "region and endpoint "
                + "go in AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_REGION and AWS_ENDPOINT_URL.");
        }

        (_bucket, _prefix) = (uri.Host, (Uri.UnescapeDataString(uri.AbsolutePath).Trim('/') + "/").TrimStart('/'));
        string region = settings["AWS_REGION"] ?? settings["AWS_DEFAULT_REGION"] ?? "us-east-1";

        // Other makers' servers know neither bucket host names nor the newer checksums. The artifact's name is one.
        var config = new AmazonS3Config
        {
            RegionEndpoint = RegionEndpoint.GetBySystemName(region),
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
            HttpClientFactory = new VerifyingClients(TlsLink.S3(settings)),
        };
        if ((settings["AWS_ENDPOINT_URL_S3"] ?? settings["AWS_ENDPOINT_URL"]) is { } endpoint)
        {
            (config.ServiceURL, config.AuthenticationRegion, config.ForcePathStyle) = (endpoint, region, true);
        }

        _client = (settings["AWS_ACCESS_KEY_ID"], settings["AWS_SECRET_ACCESS_KEY"],
            settings["AWS_SESSION_TOKEN"]) switch
        {
            ({ } id, { } secret, { } token) => new AmazonS3Client(id, secret, token, config),
            ({ } id, { } secret, null) => new AmazonS3Client(id, secret, config),
            _ => new AmazonS3Client(config),
        };
    }

    public string Description => $"s3://{_bucket}/{_prefix}";

    public string Drafts => Path.GetTempPath();

    public Stream? Open(string name) => Find(async () =>
    {
        using GetObjectResponse reply = await _client.GetObjectAsync(_bucket, _prefix + name);
        Stream copy = reply.ContentLength <= MostInMemory
            ? new MemoryStream((int)Math.Max(reply.ContentLength, 0))
            : File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);
        await reply.ResponseStream.CopyToAsync(copy);
        copy.Position = 0;
        return copy;
    });

    public bool Has(string name) => Find(() => _client.GetObjectMetadataAsync(_bucket, _prefix + name)) is not null;

    public void Publish(FileStream draft, string name, bool isDurable = true)
    {
        draft.Position = 0;
        Call(() => _client.PutObjectAsync(
            new PutObjectRequest
            {
                BucketName = _bucket,
                Key = _prefix + name,
                InputStream = draft,
                UseChunkEncoding = false
            }));
    }

    public IEnumerable<StoredFile> List()
    {
        var request = new ListObjectsV2Request { BucketName = _bucket, Prefix = _prefix };
        do
        {
            ListObjectsV2Response page = Call(() => _client.ListObjectsV2Async(request));
            foreach (
                S3Object file in (page.S3Objects ?? []).Where(file => ArtifactStore.IsHash(file.Key[_prefix.Length..])))
            {
                yield return new StoredFile(file.Key[_prefix.Length..], file.Size ?? 0,
                    file.LastModified ?? DateTime.UtcNow);
            }

            request.ContinuationToken = page.NextContinuationToken;
        }
        while (request.ContinuationToken is not null);
    }

    public void Delete(IEnumerable<string> names) => Call(async () =>
    {
        await Parallel.ForEachAsync(
            names,
            new ParallelOptions { MaxDegreeOfParallelism = 32 },
            async (name, cancel) => await _client.DeleteObjectAsync(_bucket, _prefix + name, cancel));
        return names;
    });

    public void Dispose() => _client.Dispose();

    /// <summary>Only to a read does a 404 say that there is no such object.</summary>
    /// <returns>Null if there is none.</returns>
    private T? Find<T>(Func<Task<T>> read) where T : class
    {
        try
        {
            return Call(read);
        }
        catch (IOException error) when (error.InnerException
            is AmazonS3Exception { StatusCode: HttpStatusCode.NotFound, ErrorCode: not "NoSuchBucket" })
        {
            return null;
        }
    }

    private T Call<T>(Func<Task<T>> call)
    {
        try
        {
            return call().GetAwaiter().GetResult();
        }
        catch (Exception error)
            when (error is AmazonServiceException or AmazonClientException or HttpRequestException or TimeoutException
                or OperationCanceledException)
        {
            throw new IOException($"The bucket {_bucket} cannot be used: {Faults.Describe(error)}", error);
        }
    }

    /// <summary>The SDK keeps the client that it is given, and follows redirects itself.</summary>
    private sealed class VerifyingClients(TlsLink tls) : HttpClientFactory
    {
        public override HttpClient CreateHttpClient(IClientConfig clientConfig)
        {
            SocketsHttpHandler handler = tls.NewHttpHandler();
            handler.AllowAutoRedirect = false;
            return new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        }

        public override bool UseSDKHttpClientCaching(IClientConfig clientConfig) => true;
    }
}
