using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace BatteryPlatform.Hosting.Security;

/// <summary>Whom one link to a server trusts, and which certificate it shows. Every TLS client here uses it.</summary>
/// <remarks>
/// BATTERY_TLS_CA, BATTERY_TLS_CERT and BATTERY_TLS_KEY name PEM files for all links, and BATTERY_AMQP_TLS_CA and the
/// like for one. The files are read at each connection, so a renewed one needs no restart.
/// </remarks>
internal sealed class TlsLink
{
    private const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";

    private readonly Settings _settings;
    private readonly string _authorityKey;
    private readonly string _certificateKey;
    private readonly string _privateKeyKey;

    /// <summary>A CA for all links adds to the system's. A link's own replaces them.</summary>
    private readonly bool _trustsSystem;

    /// <exception cref="SetupException">A file cannot be used.</exception>
    private TlsLink(string link, Settings settings)
    {
        const string Common = "BATTERY_TLS";
        string own = $"BATTERY_{link}_TLS";
        string identity = (settings[$"{own}_CERT"] ?? settings[$"{own}_KEY"]) is null ? Common : own;
        _settings = settings;
        _trustsSystem = settings[$"{own}_CA"] is null;
        _authorityKey = _trustsSystem ? $"{Common}_CA" : $"{own}_CA";
        _certificateKey = $"{identity}_CERT";
        _privateKeyKey = $"{identity}_KEY";
        HasOwnFiles = !_trustsSystem || identity == own;
        HasFiles = ReadAuthorities().Count > 0;
        HasFiles |= ReadClientCertificate() is not null;
    }

    /// <summary>A CA or a certificate is named, for this link or for all.</summary>
    public bool HasFiles { get; }

    /// <summary>One is named for this link alone.</summary>
    public bool HasOwnFiles { get; }

    public static TlsLink Amqp(Settings settings) => new("AMQP", settings);

    public static TlsLink Mqtt(Settings settings) => new("MQTT", settings);

    public static TlsLink Postgres(Settings settings) => new("POSTGRES", settings);

    public static TlsLink S3(Settings settings) => new("S3", settings);

    public static TlsLink Oidc(Settings settings) => new("OIDC", settings);

    public static TlsLink Gateway(Settings settings) => new("GATEWAY", settings);

    /// <summary>A <see cref="RemoteCertificateValidationCallback"/> that says why it refuses.</summary>
    /// <exception cref="AuthenticationException">The name or the chain is wrong.</exception>
    public bool Verify(object sender, X509Certificate? certificate, X509Chain? sent, SslPolicyErrors errors)
    {
        if (certificate is not X509Certificate2 server)
        {
            throw new AuthenticationException("The server has shown no certificate.");
        }

        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch))
        {
            throw new AuthenticationException($"The server's certificate is for another name: {NamesOf(server)}.");
        }

        if (errors == SslPolicyErrors.None && _trustsSystem)
        {
            return true;
        }

        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(ReadAuthorities());
        chain.ChainPolicy.ExtraStore.AddRange(sent?.ChainPolicy.ExtraStore ?? []);
        chain.ChainPolicy.ApplicationPolicy.Add(new Oid(ServerAuthentication));
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        if (chain.Build(server))
        {
            return true;
        }

        string causes = string.Join(", ", chain.ChainStatus.Select(status => status.StatusInformation.Trim()));
        throw new AuthenticationException($"The server's certificate, from {server.Issuer}, is not trusted: {causes}. "
            + $"{_authorityKey} names the file of a private CA.");
    }

    /// <returns>The certificate with its private key and any intermediates, or null if none is named.</returns>
    public SslStreamCertificateContext? ReadClientCertificate()
    {
        if (_settings[_certificateKey] is not { } path)
        {
            return _settings[_privateKeyKey] is null
                ? null
                : throw new SetupException($"{_privateKeyKey} is set, but {_certificateKey} is not.");
        }

        X509Certificate2Collection chain = ReadCertificates(_certificateKey);
        try
        {
            // Windows cannot use a key that has only been in memory, unless it comes from PKCS #12.
            using var keyed = X509Certificate2.CreateFromPemFile(path, _settings[_privateKeyKey]);
            X509Certificate2 usable = X509CertificateLoader.LoadPkcs12(keyed.Export(X509ContentType.Pkcs12), null);
            return SslStreamCertificateContext.Create(usable, chain, offline: true);
        }
        catch (Exception error) when (IsUnreadable(error) || error is ArgumentException)
        {
            throw new SetupException($"{_privateKeyKey} must name the private key of {path}, as a PEM file with no "
                + $"password: {error.Message}");
        }
    }

    public void Apply(SslClientAuthenticationOptions options)
    {
        options.RemoteCertificateValidationCallback = Verify;
        options.ClientCertificateContext = ReadClientCertificate() ?? options.ClientCertificateContext;
    }

    /// <summary>The HTTP library keeps one client certificate for all its connections.</summary>
    public SocketsHttpHandler NewHttpHandler()
    {
        var handler = new SocketsHttpHandler { PooledConnectionLifetime = TimeSpan.FromMinutes(5) };
        Apply(handler.SslOptions);
        return handler;
    }

    private static string NamesOf(X509Certificate2 server)
    {
        IEnumerable<string> names = server.Extensions.OfType<X509SubjectAlternativeNameExtension>().SelectMany(list =>
            list.EnumerateDnsNames().Concat(list.EnumerateIPAddresses().Select(address => address.ToString())));
        return string.Join(", ", names.DefaultIfEmpty(server.GetNameInfo(X509NameType.SimpleName, forIssuer: false)));
    }

    private static bool IsUnreadable(Exception error) =>
        error is IOException or UnauthorizedAccessException or CryptographicException;

    private X509Certificate2Collection ReadAuthorities() =>
        _settings[_authorityKey] is null ? [] : ReadCertificates(_authorityKey);

    private X509Certificate2Collection ReadCertificates(string key)
    {
        X509Certificate2Collection certificates = [];
        try
        {
            certificates.ImportFromPemFile(_settings[key]!);
        }
        catch (Exception error) when (IsUnreadable(error))
        {
            throw new SetupException($"{key} must name a PEM file of certificates: {error.Message}");
        }

        return certificates.Count > 0
            ? certificates
            : throw new SetupException($"{key} names {_settings[key]}, which holds no certificate in PEM form.");
    }
}
