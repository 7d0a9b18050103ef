using BatteryPlatform.Hosting.Telemetry;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Hosting;

/// <summary>One of the platform's services. Any number of them can share a process.</summary>
internal abstract class Service(string name)
{
    public string Name => name;

    /// <summary>Where it listens when it runs without a gateway and nothing says otherwise.</summary>
    public virtual string DefaultUrl => Settings.AnyLoopbackPort;

    /// <summary>It has a queue on the bus.</summary>
    public virtual bool UsesBus => true;

    public virtual void Register(IServiceCollection services, Settings settings)
    {
    }

    /// <summary>Runs before the host takes any request or message.</summary>
    public virtual Task PrepareAsync(IServiceProvider services) => Task.CompletedTask;

    /// <summary>Attaches its consumers to its queue.</summary>
    public virtual void Consume(IReceiveEndpointConfigurator queue, IServiceProvider services)
    {
    }

    /// <summary>Adds what only it knows to its heartbeat.</summary>
    public virtual ServiceAlive Describe(ServiceAlive alive, IServiceProvider services) => alive;

    /// <summary>Starts the counts that alerts watch at 0, so that their first rise is seen.</summary>
    public virtual void StartCounting() => Faults.StartCounting(Name);

    public virtual void MapRoutes(WebApplication app)
    {
    }
}
