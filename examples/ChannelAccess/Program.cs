// Serves a power supply's setpoint and readback, then monitors, writes and reads them. All stays on loopback.
// On a real network, take both sets of options from FromEnvironment(Environment.GetEnvironmentVariable).
using System.Net;
using Aia.Epics.ChannelAccess;

var amperes = new PvProperties { Units = "A", Precision = 2 };
var readback = new ServedPv("PS:I", PvType.Real64, properties: amperes);
var setpoint = new ServedPv("PS:I:SET", PvType.Real64, properties: amperes) { OnWrite = (value, _) => readback.Post(value) };
readback.Post(new PvValue(0));
await using var server = new CaServer([readback, setpoint], new CaServerOptions { Port = 0 });

var options = new CaClientOptions { SearchAddresses = [new IPEndPoint(IPAddress.Loopback, server.Port)] };
await using var client = new CaClient(options);
await using var writer = new CaWriter(options);
using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(30));

using var monitor = client.Subscribe("PS:I", sample => Console.WriteLine(sample is null ? "lost PS:I" : $"monitor: {sample.Value.Number}"));
await writer.WriteAsync("PS:I:SET", new PvValue(12.5), timeout.Token);

var (reading, properties) = await client.ReadAsync("PS:I", type: null, timeout.Token);
Console.WriteLine($"read: {reading.Value.Number} {properties.Units}, alarm {reading.Alarm.Severity}");
