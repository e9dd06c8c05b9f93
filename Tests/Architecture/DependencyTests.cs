using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Aia.Tests.Architecture;

/// <summary>What each assembly may use, judged by the references that the compiler wrote into it.</summary>
public class DependencyTests
{
    private const string Physics = "Aia.Physics", Epics = "Aia.Epics", Service = "aia";

    private const string Network = @"^System\.Net\.";
    private const string Clock = @"^System\.(TimeProvider|DateTime(Offset)?::get_(Now|UtcNow|Today)|Diagnostics\.Stopwatch|Environment::get_TickCount|Threading\.(Periodic)?Timer|Timers\.)|::(Sleep|Delay)$";
    private const string Logging = @"^(Microsoft\.Extensions\.Logging|Serilog|System\.Console|System\.Diagnostics\.(Trace|Metrics))";
    private const string Settings =
        @"^(System\.Environment::.*(EnvironmentVariable|CommandLine|FolderPath)|Microsoft\.Extensions\.Configuration)";
    private const string Writer = @"\.CaWriter$";

    [Theory]
    [InlineData(Physics)]
    [InlineData(Epics)]
    public void The_libraries_know_no_other_part(string assembly) => Assert.Empty(Uses(assembly, @"^Aia\."));

    [Theory]
    [InlineData(Network)]
    [InlineData(Clock)]
    [InlineData(Logging)]
    public void Physics_has_no_sockets_clock_or_logging(string pattern)
    {
        Assert.Empty(Uses(Physics, pattern));
        Assert.NotEmpty(Uses(Epics, pattern));
    }

    [Fact]
    public void Only_the_service_reads_the_environment_or_configuration()
    {
        Assert.Empty(Uses(Physics, Settings));
        Assert.Empty(Uses(Epics, Settings));
        Assert.NotEmpty(Uses(Service, Settings));
    }

    [Fact]
    public void The_service_has_no_way_to_write_a_PV()
    {
        Assert.Empty(Uses(Service, Writer));

        // The service sees the library's internals, and could send a write through the client's.
        Assert.Empty(Uses(Service, @"^Aia\.Epics\.ChannelAccess\.Client\."));
        Assert.Matches(Writer, typeof(Aia.Epics.ChannelAccess.CaWriter).FullName);
    }

    /// <summary>The one exception belongs to its thread, and can only delay a calculation.</summary>
    [Fact]
    public void Physics_has_no_static_variables_but_each_thread_s_checkpoint() => Assert.Empty(
        from type in Assembly.Load(Physics).GetTypes()
        where !type.IsDefined(typeof(CompilerGeneratedAttribute))
        from member in type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)
        where !member.IsInitOnly && !member.IsLiteral
        where !(type.FullName == "Aia.Physics.Tracking.Checkpoint" && member.IsDefined(typeof(ThreadStaticAttribute)))
        select $"{type}.{member.Name}");

    /// <summary>Other assemblies' types, as Namespace.Type, and their members, as Namespace.Type::Member.</summary>
    private static List<string> Uses(string assembly, string pattern)
    {
        using var file = new PEReader(File.OpenRead(Assembly.Load(assembly).Location));
        var metadata = file.GetMetadataReader();
        var members = metadata.MemberReferences
            .Select(metadata.GetMemberReference)
            .Where(member => member.Parent.Kind == HandleKind.TypeReference)
            .Select(member => $"{Name((TypeReferenceHandle)member.Parent)}::{metadata.GetString(member.Name)}");
        return [.. metadata.TypeReferences.Select(Name).Concat(members).Where(name => Regex.IsMatch(name, pattern))];

        string Name(TypeReferenceHandle handle)
        {
            var type = metadata.GetTypeReference(handle);
            return $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}";
        }
    }
}
