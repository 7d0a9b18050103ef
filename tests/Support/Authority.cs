using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace BatteryPlatform.Tests.Support;

/// <summary>The PEM files of a certificate, followed by its intermediates, and of its key.</summary>
internal sealed record Identity(string Certificate, string Key);

/// <summary>A private CA with an intermediate, whose files lie in a folder.</summary>
internal sealed class Authority
{
    private static readonly DateTimeOffset Start = DateTimeOffset.UtcNow.AddDays(-10);

    private readonly string _folder;
    private readonly X509Certificate2 _intermediate;

    public Authority(string folder)
    {
        _folder = Directory.CreateDirectory(folder).FullName;
        X509Certificate2 root = Request("root", ECDsa.Create(ECCurve.NamedCurves.nistP256), isAuthority: true)
            .CreateSelfSigned(Start, Start.AddDays(30));
        var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        _intermediate = Request("intermediate", key, isAuthority: true)
            .Create(root, Start, Start.AddDays(29), [1])
            .CopyWithPrivateKey(key);
        Root = Write("root.pem", root.ExportCertificatePem());
        Chain = Write("chain.pem", $"{root.ExportCertificatePem()}\n{_intermediate.ExportCertificatePem()}");
    }

    public string Root { get; }

    /// <summary>The root and the intermediate.</summary>
    public string Chain { get; }

    public Identity Issue(string name, bool isExpired = false)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = Request(name, key, isAuthority: false);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name);
        request.CertificateExtensions.Add(names.Build());
        X509Certificate2 issued = request.Create(
            _intermediate, Start, Start.AddDays(isExpired ? 1 : 20), RandomNumberGenerator.GetBytes(8));
        string file = $"{name}-{Guid.NewGuid():N}";
        return new Identity(
            Write($"{file}.pem", $"{issued.ExportCertificatePem()}\n{_intermediate.ExportCertificatePem()}"),
            Write($"{file}.key", key.ExportPkcs8PrivateKeyPem()));
    }

    private CertificateRequest Request(string name, ECDsa key, bool isAuthority)
    {
        string subject = $"CN={name}, O={Path.GetFileName(_folder)}";
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(
            isAuthority ? X509KeyUsageFlags.KeyCertSign : X509KeyUsageFlags.DigitalSignature, critical: true));
        return request;
    }

    private string Write(string name, string text)
    {
        string path = Path.Combine(_folder, name);
        File.WriteAllText(path, text + "\n");
        return path;
    }
}
