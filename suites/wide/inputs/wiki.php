<?php
// A wiki answers requests: it routes each one, checks its session, marks a page up and fills a template.
declare(strict_types=1);

const REQUESTS = 2500;

final class NotFound extends RuntimeException {}

final class Page implements JsonSerializable
{
    public array $history = [];

    public function __construct(public readonly int $id, public string $text) {}

    public function title(): string
    {
        return ucwords(implode(' ', array_slice(str_word_count($this->text, 1), 0, 4)));
    }

    public function html(): string
    {
        $html = htmlspecialchars($this->text, ENT_NOQUOTES);
        $html = preg_replace('/"([^"]+)"/', '<q>$1</q>', $html);
        $link = fn(array $found) => sprintf('<a href="/search?%s">%s</a>', http_build_query(['q' => $found[0]]), $found[0]);
        return nl2br(wordwrap(preg_replace_callback('/\b[a-z]{10,}\b/', $link, $html), 90));
    }

    public function jsonSerialize(): array
    {
        return ['id' => $this->id, 'title' => $this->title(), 'history' => array_slice($this->history, -3)];
    }
}

final class Wiki
{
    private const ROUTES = [
        '#^/page/(\d+)$#' => 'view',
        '#^/page/(\d+)/edit$#' => 'edit',
        '#^/api/(\d+)$#' => 'describe',
        '#^/search$#' => 'search',
    ];
    private const LAYOUT = '<html><title>{title}</title><nav>{trail}</nav><main>{body}</main><footer>{date}</footer></html>';
    private array $index = [];
    private array $sessions = [];

    public function __construct(private array $pages) {}

    public function answer(string $url, string $user, int $time): string
    {
        $parts = parse_url($url);
        parse_str($parts['query'] ?? '', $query);
        $key = hash_hmac('md5', $user, 'wiki');
        $trail = isset($this->sessions[$key]) ? unserialize($this->sessions[$key]) : [];
        $this->sessions[$key] = serialize([...array_slice($trail, -4), $parts['path']]);
        try {
            [$title, $body] = $this->route($parts['path'], $query + ['user' => $user, 'time' => $time]);
        } catch (NotFound $error) {
            [$title, $body] = ['Not found', $error->getMessage()];
        }
        $links = array_map(fn(string $path) => "<a href=\"$path\">" . basename($path) . '</a>', $trail);
        $date = gmdate('D, d M Y H:i', $time);
        return strtr(self::LAYOUT, ['{title}' => $title, '{trail}' => implode(' | ', $links), '{body}' => $body, '{date}' => $date]);
    }

    private function route(string $path, array $query): array
    {
        foreach (self::ROUTES as $pattern => $action) {
            if (!preg_match($pattern, $path, $found)) continue;
            $page = $this->pages[(int) ($found[1] ?? 0)] ?? throw new NotFound("There is no $path.");
            return [$page->title(), $this->$action($page, $query)];
        }
        throw new NotFound("Nothing serves $path.");
    }

    private function view(Page $page, array $query): string
    {
        return $page->html();
    }

    private function edit(Page $page, array $query): string
    {
        $page->text = str_ireplace(" {$query['old']} ", " {$query['q']} ", $page->text, $count);
        $page->history[] = ['user' => $query['user'], 'time' => gmdate('c', $query['time']), 'changes' => $count];
        foreach (array_count_values(str_word_count(strtolower($page->text), 1)) as $word => $uses) {
            $this->index[metaphone((string) $word)][$page->id] = $uses;
        }
        return $page->html();
    }

    private function describe(Page $page, array $query): string
    {
        return var_export(json_decode(json_encode($page, JSON_PRETTY_PRINT), true), true);
    }

    private function search(Page $page, array $query): string
    {
        $hits = $this->index[metaphone($query['q'])] ?? [];
        uksort($hits, fn(int $a, int $b) => [$hits[$b], $a] <=> [$hits[$a], $b]);
        $list = '';
        foreach (array_slice($hits, 0, 5, true) as $id => $uses) {
            $list .= sprintf('<li>%s: %s</li>', $this->pages[$id]->title(), number_format($uses / count($hits), 3));
        }
        return "<ol>$list</ol>";
    }
}

$texts = explode("\n\n", file_get_contents($argv[1]));
$wiki = new Wiki(array_map(fn(int $id, string $text) => new Page($id, $text), array_keys($texts), $texts));
mt_srand(1);
$anyWord = function () use ($texts): string {
    $words = explode(' ', $texts[mt_rand(0, count($texts) - 1)]);
    return $words[array_rand($words)];
};
$digest = 0;
for ($request = 1; $request <= REQUESTS; $request++) {
    $id = mt_rand(0, count($texts) + 20);
    $url = match (mt_rand(0, 7)) {
        0 => "/page/$id/edit?" . http_build_query(['old' => $anyWord(), 'q' => $anyWord()]),
        1, 2 => '/search?q=' . urlencode($anyWord()),
        3 => "/api/$id",
        default => "/page/$id",
    };
    $answer = $wiki->answer($url, 'user' . mt_rand(1, 200), 1_700_000_000 + 977 * $request);
    $digest = crc32($digest . $answer);
    if ($request % 100 === 0) printf("%d %s %d %08x\n", $request, $url, strlen($answer), $digest);
}
