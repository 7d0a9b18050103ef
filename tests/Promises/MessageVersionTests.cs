using System.Text;
using BatteryPlatform.Hosting.Bus;
using RabbitMQ.Client;

namespace BatteryPlatform.Tests.Promises;

[Collection(nameof(Servers))]
public sealed class MessageVersionTests(Servers servers)
{
    [Fact]
    public async Task An_order_carries_its_version_and_a_worker_refuses_a_newer_one()
    {
        using var box = new Sandbox();
        using var cluster = new Cluster(await servers.NewClusterAsync(box));
        await using var coordinator = new Served(await (await cluster.ServeAsync("coordinator")).UrlAsync());
        await using IConnection broker = await new ConnectionFactory
        {
            Uri = new(cluster.Settings["ConnectionStrings__RabbitMq"]!),
        }.CreateConnectionAsync();
        await Wait.UntilAsync(async () => (await coordinator.Http.GetAsync("/health/ready")).IsSuccessStatusCode);
        await using IChannel channel = await broker.CreateChannelAsync();
        string queue = BusSetup.QueueOf("charge-optimizer");

        await coordinator.SendAsync<RunStatus>("POST", "/api/v1/runs", "cell: example-18650\ncharge: {}");
        BasicGetResult? order = null;
        await Wait.UntilAsync(async () => (order = await channel.BasicGetAsync(queue, autoAck: true)) is not null);
        string body = Encoding.UTF8.GetString(order!.Body.Span);
        await channel.BasicPublishAsync(
            "", queue, true, new BasicProperties { ContentType = order.BasicProperties.ContentType },
            Encoding.UTF8.GetBytes(System.Text.RegularExpressions.Regex.Replace(body, "(?<=-Version\": ?\")2", "99")));
        Child worker = await cluster.ServeAsync("charge-optimizer");

        Assert.Matches($"\"{MessageVersions.Header}\": ?\"2\"", body);
        await Wait.UntilAsync(() => worker.Output.Contains("A message has version 99"), () => worker.Output);
    }
}
