using System.Net.Security;
using BatteryPlatform.Hosting.Security;
using MassTransit;
using RabbitMQ.Client;

namespace BatteryPlatform.Hosting.Bus;

/// <summary>How RabbitMQ is reached, by the bus and by plain clients alike.</summary>
internal sealed class AmqpBroker
{
    private const int TlsPort = 5671;

    /// <summary>The broker takes back the messages of a frozen or cut-off process after two or three.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);

    private readonly Uri _url;
    private readonly TlsLink? _tls;

    /// <exception cref="SetupException">The address or a certificate cannot be used.</exception>
    public AmqpBroker(Settings settings)
    {
        if (!Uri.TryCreate(settings.RabbitMq, UriKind.Absolute, out Uri? url) || url.Scheme is not ("amqp" or "amqps"))
        {
            throw new SetupException(
                "ConnectionStrings__RabbitMq must be a URL such as amqp://user:password@host:5672.");
        }

        _url = url;
        _tls = url.Scheme == "amqps" || url.Port == TlsPort ? TlsLink.Amqp(settings) : null;
    }

    /// <remarks>Left alone, MassTransit goes by the port and not the scheme, and accepts any chain.</remarks>
    public void Configure(IRabbitMqBusFactoryConfigurator rabbit) => rabbit.Host(_url, host =>
    {
        if (!_url.Query.Contains("heartbeat=", StringComparison.OrdinalIgnoreCase))
        {
            host.Heartbeat(Heartbeat);
        }

        if (_tls is not null)
        {
            host.UseSsl(ssl => ssl.CertificateValidationCallback = _tls.Verify);
            host.OnRefreshConnectionFactory = factory =>
            {
                Secure(factory);
                return Task.CompletedTask;
            };
        }
    });

    /// <summary>For one connection, which does not recover by itself.</summary>
    public ConnectionFactory NewFactory()
    {
        var factory = new ConnectionFactory { Uri = _url, AutomaticRecoveryEnabled = false };

        // As for the bus, a lone slash is the default virtual host.
        if (factory.VirtualHost.Length == 0)
        {
            factory.VirtualHost = "/";
        }

        Secure(factory);
        return factory;
    }

    private void Secure(ConnectionFactory factory)
    {
        if (_tls is not null)
        {
            factory.Ssl = new SslOption(_url.IdnHost, enabled: true)
            {
                AcceptablePolicyErrors = SslPolicyErrors.None,
                CertificateValidationCallback = _tls.Verify,
                ClientCertificateContext = _tls.ReadClientCertificate(),
            };
        }
    }
}
